% How to call a user's HANDLE, found by trying it on the PROBES, a point in each row.
%
% A handle means what it returns for one point. The READING is the way to get that:
%   'elementwise'  a whole batch in one call; its text shows that it cannot mix points up
%   'batch'        a whole batch in one call, which agreed with each probe alone
%   'row'          a call for each point, given as a row
%   'column'       a call for each point, given as a column
%   'either'       as a row, or as a column if that fails; the probes showed no difference
% WIDTH is its number of values for each point, which may differ from 1 if IS_CONSTRAINT.

function [reading, width] = read_handle(handle, place, is_constraint, probes)
  text = read_text(handle);
  together = attempt(handle, probes);
  count = size(probes, 1);
  if text.is_elementwise && isnumeric(together) && isscalar(attempt(handle, probes(1, :))) && ...
     iscolumn(together) && any(numel(together) == [1, count])
    [reading, width] = deal('elementwise', 1);
    return
  end

  row = try_points(handle, num2cell(probes, 2), is_constraint);
  if ~text.is_for_one_point && row.width > 0 && isnumeric(together) && ...
     isequal(size(together), [count, row.width])
    together = disyunta.internal.real_values(together);
    agrees = disyunta.internal.agree(together, row.values, 1e-12 * median(abs(together), 1));
    if all(all(agrees(row.worked, :)))
      [reading, width] = deal('batch', row.width);
      return
    end
  end

  if text.is_for_rows && row.width >= 0
    [reading, width] = deal('row', row.width);
    return
  end

  column = try_points(handle, num2cell(probes', 1)', is_constraint);
  if row.width < 0 && column.width < 0
    % What it returned says more than how it failed.
    disyunta.internal.refuse('%s %s', place, merge(row.ran || ~column.ran, row.flaw, column.flaw));
  end
  reading = choose_orientation(handle, place, row, column);
  width = merge(strcmp(reading, 'column'), column.width, row.width);
end

function text = read_text(handle)
  % What the text of an anonymous function settles, whatever values it meets.
  text = struct('is_elementwise', false, 'is_for_one_point', false, 'is_for_rows', false);
  source = func2str(handle);
  head = regexp(source, '^@\(([A-Za-z]\w*)\)', 'tokens', 'once');
  if isempty(head)
    return
  end
  x = head{1};
  body = source(numel(x) + 4:end);
  text.is_for_one_point = ~isempty(regexp(body, ['\<', x, ' ?\((?!:,)'], 'once'));
  text.is_for_rows = ~isempty(regexp(body, ['\<', x, ' ?\(:,'], 'once'));

  % Strike out columns of x, elementwise functions and operators, and numbers.
  harmless = ['\<', x, ' ?\(:,|\<disyunta\.math\.\w+( \(''[-+*/]+'')?|', ...
              '\<(exp|log|log10|sqrt|abs|sin|cos|tan|tanh|floor|ceil|pi|Inf)\>|', ...
              '\.[*/^]|/ (?=\d)|\<\d+(\.\d+)?(e[-+]?\d+)?'];
  rest = regexprep(body, harmless, ' ');
  text.is_elementwise = all(isalnum(rest) | any(rest == ('_ ,()+-*')', 1)) && ...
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

function reading = choose_orientation(handle, place, row, column)
  % The wrong orientation fails, or broadcasts x against a vector, or returns needless values,
  % or takes x for a single variable.
  doubts = [doubts_of(handle, row); doubts_of(handle, column)];
  if isequal(doubts(1, :), doubts(2, :))
    is_noisy = ~are_alike(row, try_points(handle, row.points, true));
    if is_noisy || are_alike(row, column)
      reading = merge(is_noisy, 'row', 'either');
      return
    end
    doubts = [sees_only_first(handle, row); sees_only_first(handle, column)];
    doubts = doubts & row.width == 1;  % several values may well come from one variable
    if doubts(1) == doubts(2)
      warning('disyunta:ambiguous', ...
              ['%s gives other values for a column x than for a row, and gets rows; ', ...
               'write x(:) in it for a column, or x(:)'' for a row\n'], place);
    end
  end
  [~, order] = sortrows(doubts);
  reading = merge(order(1) == 1, 'row', 'column');
end

function yes = sees_only_first(handle, trial)
  % Whether nothing changes when each point takes its other variables from the next.
  points = trial.points([2:end, 1]);
  for p = 1:numel(points)
    points{p}(1) = trial.points{p}(1);
  end
  yes = are_alike(trial, try_points(handle, points, true));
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
  quiet = warning('query', 'quiet');
  warning('off', 'quiet');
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

%!function y = seldom_a_column(x)
%!  y = x(1);
%!  if y == 1
%!    y = y + [1 2 3] * x;
%!  end
%!endfunction

%!shared a, b, c, distance
%! [a, b, c] = deal([1 2 3; 0 1 -1], [5; 1], [1 2 3]);
%! distance = @(x) sqrt(sumsq(x - c, 2));

%!test check(@(x) 2 * x(:, 1) - c(3) * x(:, 2) / 4, 'elementwise', @(x) x * [2; -0.75; 0]);
%!test check(@(x) 7, 'elementwise', @(x) 7 + 0 * x(:, 1));
%!test check(@(x) numel(c), 'either', @(x) 3 + 0 * x(:, 1));
%!test check(distance, 'batch', distance);
%!test check(@(x) x(1)^2 + x(2), 'either', @(x) x(:, 1).^2 + x(:, 2));
%!test check(@(p) p(:, 1) + (abs(p(2) - 2) < 1e-9), 'row', @(x) x(:, 1) + (x(:, 2) == 2));
%!test check(@(x) x(:, 1) * x(:, 2), 'row', @(x) x(:, 1) .* x(:, 2));
%!test check(@(x) x(:, 1) / exp(x(:, 2)) * x(:, 1), 'row', @(x) x(:, 1).^2 ./ exp(x(:, 2)));
%!test check(@(x) x(:, 1) - max(x), 'row', @(x) x(:, 1) - max(x, [], 2));
%!test check(@(x) sum(x), 'either', @(x) sum(x, 2));
%!test check(@capped, 'row', @(x) x(:, 1));
%!test check(@(x) norm(x - c), 'row', distance);
%!test check(@(x) norm(x - c'), 'column', distance);
%!test check(@(x) sum((x - c').^2), 'column', @(x) distance(x).^2);
%!test check(@(x) x' * x, 'column', @(x) sumsq(x, 2));
%!test check(@(x) x(1, :) - 3, 'column', @(x) x(:, 1) - 3);
%!test check(@(x) x * a' - b', 'batch', @(x) x * a' - b');
%!test check(@(x) a * x(:) - b, 'either', @(x) x * a' - b');
%!test check(@(x) a * x' - b, 'row', @(x) x * a' - b');
%!test check(@(x) a * x - b, 'column', @(x) x * a' - b');
%!test check(@(x) x - c', 'column', @(x) x - c);
%!test check(@(x) zeros(0, 3) * x(:), 'either', @(x) x(:, []));
%!test check(@(x) sum(x(1:size(x, 1))), 'column', @(x) sum(x, 2));
%!test
%! hours = (1:24)';
%! check(@(x) x(:, 1) - hours, 'row', @(x) x(:, 1) - hours');
%!test check(@(x) x(:, 1) - c', 'row', @(x) x(:, 1) - c);
%!test check(@seldom_a_column, 'either', @(x) x(:, 1) + (x(:, 1) == 1) .* (x * c'));
%!test  # the caller's warnings are left as they were
%! states = @() {warning('query', 'quiet'), warning('query', 'Octave:language-extension')};
%! before = states();
%! check(@(x) norm(x - c), 'row', distance);
%! assert(states(), before);
%!warning id=disyunta:ambiguous check(@(x) size(x, 1) + x(1), 'row', @(x) 1 + x(:, 1));
%!error <a 2-by-2 double> check(@(x) a * x(:) - b', '', [])
%!error <as many values for every point> check(@(x) x(x > 2), '', [])
