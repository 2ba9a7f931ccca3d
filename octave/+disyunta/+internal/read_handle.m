% How to call a user's HANDLE, found by trying it on the PROBES, a point in each row.
%
% A handle means what it returns for one point. The READING is the way to get that:
%   'elementwise'  a whole batch in one call; its text shows that it cannot mix points up
%   'batch'        a whole batch in one call, which agreed with each probe alone
%   'row'          a call for each point, given as a row
%   'column'       a call for each point, given as a column
% WIDTH is its number of values for each point, which may differ from 1 if IS_CONSTRAINT.

function [reading, width] = read_handle(handle, place, is_constraint, probes)
  [is_elementwise, is_for_one_point] = read_text(handle);
  together = attempt(handle, probes);
  count = size(probes, 1);
  if is_elementwise && isnumeric(together) && iscolumn(together) && ...
     any(numel(together) == [1, count])
    [reading, width] = deal('elementwise', 1);
    return
  end

  row = try_points(handle, num2cell(probes, 2), is_constraint);
  if ~is_for_one_point && row.width > 0 && isnumeric(together) && ...
     isequal(size(together), [count, row.width])
    together = disyunta.internal.real_values(together);
    agrees = disyunta.internal.agree(together, row.values, 1e-12 * median(abs(together), 1));
    if all(all(agrees(row.worked, :)))
      [reading, width] = deal('batch', row.width);
      return
    end
  end

  column = try_points(handle, num2cell(probes', 1)', is_constraint);
  if row.width < 0 && column.width < 0
    % What it returned says more than how it failed.
    disyunta.internal.refuse('%s %s', place, merge(row.ran || ~column.ran, row.flaw, column.flaw));
  end
  [reading, width] = choose_orientation(handle, place, row, column);
end

function [is_elementwise, is_for_one_point] = read_text(handle)
  % What the text of an anonymous function settles, whatever values it meets.
  [is_elementwise, is_for_one_point] = deal(false);
  text = func2str(handle);
  head = regexp(text, '^@\(([A-Za-z]\w*)\)', 'tokens', 'once');
  if isempty(head)
    return
  end
  x = head{1};
  body = text(numel(x) + 4:end);
  is_for_one_point = ~isempty(regexp(body, ['\<', x, ' ?\((?!:,)'], 'once'));

  % Strike out columns of x, elementwise functions and operators, and numbers.
  harmless = ['\<', x, ' ?\(:,|\<disyunta\.math\.\w+( \(''[-+*/]+'')?|', ...
              '\<(exp|log|log10|sqrt|abs|sin|cos|tan|tanh|floor|ceil|pi|Inf)\>|', ...
              '\.[*/^]|/ (?=\d)|\<\d+(\.\d+)?(e[-+]?\d+)?'];
  rest = regexprep(body, harmless, ' ');
  is_elementwise = all(isalnum(rest) | any(rest == ('_ ,()+-*')', 1)) && ...
                   are_captured_numbers(regexp(rest, '\w+', 'match'), handle);
end

function yes = are_captured_numbers(names, handle)
  yes = isempty(names);
  if ~yes
    captured = functions(handle).workspace{1};
    yes = all(isfield(captured, names)) && all(cellfun(@(name) isnumeric(captured.(name)), names));
  end
end

function [value, complaint] = attempt(handle, x)
  % What the handle returns, or else why it fails.
  try
    value = handle(x);
    complaint = [];
  catch failure
    value = {};
    complaint = failure.message;
  end
end

function trial = try_points(handle, points, is_constraint)
  % The values at the POINTS where the handle worked; else a width of -1, and the flaw.
  [returned, complaints] = cellfun(@(x) attempt(handle, x), points, 'UniformOutput', false);
  failed = cellfun('isclass', complaints, 'char');
  widths = cellfun('numel', returned);
  is_list = widths == cellfun('length', returned);
  worked = cellfun(@isnumeric, returned) & (widths == 1 | (is_constraint & is_list));
  trial = struct('points', {points}, 'worked', worked, 'ran', ~all(failed), 'width', -1, ...
                 'values', [], 'flaw', '');
  if all(failed)
    trial.flaw = sprintf('failed on a %d-by-%d x: %s', size(points{1}), complaints{1});
  elseif ~any(worked)
    trial.flaw = disyunta.internal.describe_return(returned{find(~failed, 1)}, is_constraint);
  elseif any(widths(worked) ~= max(widths(worked)))
    trial.flaw = sprintf('must return as many values for every point; it returned %d and %d', ...
                         min(widths(worked)), max(widths(worked)));
  else
    trial.width = max(widths(worked));
    trial.values = NaN(numel(points), trial.width);
    for p = find(worked)'
      trial.values(p, :) = disyunta.internal.real_values(returned{p}(:)');
    end
  end
end

function [reading, width] = choose_orientation(handle, place, row, column)
  % The wrong orientation fails, or broadcasts x against a vector, or returns needless values.
  doubts = [doubts_of(handle, row); doubts_of(handle, column)];
  [~, order] = sortrows(doubts);
  reading = merge(order(1) == 1, 'row', 'column');
  width = merge(order(1) == 1, row.width, column.width);

  is_tie = isequal(doubts(1, :), doubts(2, :));
  if is_tie && ~are_alike(row, column) && are_alike(row, try_points(handle, row.points, true))
    warning('disyunta:ambiguous', ...
            ['%s gives other values for a column x than for a row, and gets rows; ', ...
             'write x(:) in it for a column, or x(:)'' for a row\n'], place);
  end
end

function yes = are_alike(a, b)
  yes = isequal(size(a.values), size(b.values));
  if yes && a.width > 0
    yes = all(all(disyunta.internal.agree(a.values, b.values, 1e-9 * median(abs(a.values), 1))));
  end
end

function doubts = doubts_of(handle, trial)
  doubts = Inf(1, 4);
  if trial.width >= 0
    broadcasts = count_broadcasts(handle, trial.points(trial.worked));
    doubts = [nnz(~trial.worked), trial.width == 0, broadcasts, trial.width];
  end
end

function count = count_broadcasts(handle, points)
  % Octave reports each as a language extension, in a warning that is off by default.
  warning('on', 'Octave:language-extension', 'local');
  quiet = warning('off', 'quiet');
  [message, identifier] = lastwarn();
  said = evalc('for p = 1:numel(points), attempt(handle, points{p}); end');
  lastwarn(message, identifier);
  warning(quiet.state, 'quiet');
  count = numel(strfind(said, 'automatic broadcasting'));
end

%!function check(handle, reading, expected)
%!  % As a constraint on three variables, in a square batch and in another.
%!  variables = struct('name', {'a', 'b', 'c'}, 'bounds', [0 4]);
%!  model = disyunta.prepare(struct('variables', variables, 'minimize', @(x) 0, ...
%!                                  'constraints', handle));
%!  assert(model.calls(2).reading, reading);
%!  for x = {[1 2 4; 3 0 1; 2 2 0], [1 2 4; 0 3 3]}
%!    assert(disyunta.evaluate(x{1}, model, disyunta.settings()), expected(x{1}), 1e-12);
%!    columns = cellfun(@(f) f(x{1}) + 0 * x{1}(:, 1), model.functions, 'UniformOutput', false);
%!    assert([x{1}(:, []), columns{2:end}], expected(x{1}), 1e-12);
%!  end
%!endfunction

%!function y = capped(x)
%!  y = x(:, 1);
%!  if x(:, 2) > 3.999
%!    y = y + 1;
%!  end
%!endfunction

%!shared a, b, c, distance
%! [a, b, c] = deal([1 2 3; 0 1 -1], [5; 1], [1 2 3]);
%! distance = @(x) sqrt(sumsq(x - c, 2));

%!test check(@(x) 2 * x(:, 1) - c(3) * x(:, 2) / 4, 'elementwise', @(x) x * [2; -0.75; 0]);
%!test check(@(x) 7, 'elementwise', @(x) 7 + 0 * x(:, 1));
%!test check(@(x) numel(c), 'row', @(x) 3 + 0 * x(:, 1));
%!test check(distance, 'batch', distance);
%!test check(@(x) x(1)^2 + x(2), 'row', @(x) x(:, 1).^2 + x(:, 2));
%!test check(@(p) p(:, 1) + (abs(p(2) - 2) < 1e-9), 'row', @(x) x(:, 1) + (x(:, 2) == 2));
%!test check(@(x) x(:, 1) * x(:, 2), 'row', @(x) x(:, 1) .* x(:, 2));
%!test check(@(x) x(:, 1) / exp(x(:, 2)) * x(:, 1), 'row', @(x) x(:, 1).^2 ./ exp(x(:, 2)));
%!test check(@(x) x(:, 1) - max(x), 'row', @(x) x(:, 1) - max(x, [], 2));
%!test check(@(x) sum(x), 'row', @(x) sum(x, 2));
%!test check(@capped, 'row', @(x) x(:, 1));
%!test check(@(x) norm(x - c), 'row', distance);
%!test check(@(x) norm(x - c'), 'column', distance);
%!test check(@(x) sum((x - c').^2), 'column', @(x) distance(x).^2);
%!test check(@(x) x' * x, 'column', @(x) sumsq(x, 2));
%!test check(@(x) x(1, :) - 3, 'column', @(x) x(:, 1) - 3);
%!test check(@(x) x * a' - b', 'batch', @(x) x * a' - b');
%!test check(@(x) a * x(:) - b, 'row', @(x) x * a' - b');
%!test check(@(x) a * x' - b, 'row', @(x) x * a' - b');
%!test check(@(x) a * x - b, 'column', @(x) x * a' - b');
%!test check(@(x) x - c', 'column', @(x) x - c);
%!test check(@(x) zeros(0, 3) * x(:), 'row', @(x) x(:, []));
%!warning id=disyunta:ambiguous check(@(x) size(x, 1) + x(1), 'row', @(x) 1 + x(:, 1));
%!error <a 2-by-2 double> check(@(x) a * x(:) - b', '', [])
%!error <as many values for every point> check(@(x) x(x > 2), '', [])
