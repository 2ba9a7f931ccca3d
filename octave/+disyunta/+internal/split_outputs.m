% A constraint's HANDLE as two, for c <= 0 and ceq = 0, if it returns [c, ceq] as for fmincon and
% ga; else nothing. Not every second output holds equalities: that of max is a place, and that of
% a user's function may be a gradient. The handle is tried on the PROBES, a point in each row.

function parts = split_outputs(handle, place, probes)
  parts = {};
  [name, file] = last_called(handle);
  if isempty(name) || startsWith(name, 'disyunta.') || exist(name, 'builtin')
    return
  end
  points = [num2cell(probes, 2); num2cell(probes', 1)'];
  needs_all = isempty(first_outputs(handle, 1, points));  % as deal does, gradients included
  for count = 2:merge(needs_all, 4, 2)
    outputs = first_outputs(handle, count, points);
    if ~isempty(outputs)
      if needs_all || are_equalities(outputs{2}, name, file, place)
        parts = {@(x) nth_output(1, count, handle, x), @(x) nth_output(2, count, handle, x)};
      end
      return
    end
  end
end

function [name, file] = last_called(handle)
  % The function whose outputs the handle hands on, or '', and its file if that is known.
  about = functions(handle);
  [name, file] = deal(about.function, about.file);
  if strcmp(about.type, 'anonymous')
    head = '^@\((?<x>\w*)[^)]*\) \(*(feval \([@''"]?)?(?<name>[A-Za-z][\w.]*)(?<rest>.*\))$';
    call = regexp(name, head, 'names', 'once');
    name = '';
    if ~isempty(call) && ~strcmp(call.name, call.x) && is_one_call(call.rest)
      name = call.name;
      captured = about.workspace{1};
      for field = ostrsplit(name, '.')
        if isscalar(captured) && isfield(captured, field{1})
          captured = captured.(field{1});
        end
      end
      if is_function_handle(captured)
        [name, file] = last_called(captured);
      end
    end
  end
end

function yes = is_one_call(rest)
  % Whether nothing but brackets follows the arguments that come after a name.
  depth = cumsum((rest == '(') - (rest == ')'));
  yes = all(rest(find(rest == ')' & depth <= 0, 1):end) == ')');
end

function outputs = first_outputs(handle, count, points)
  % So many outputs at the first point where the handle gives them; else nothing.
  for point = points'
    try
      outputs = cell(1, count);
      [outputs{:}] = handle(point{1});
      return
    catch
      outputs = {};
    end
  end
end

function value = nth_output(n, count, handle, x)
  [outputs{1:count}] = handle(x);
  value = outputs{n};
end

function yes = are_equalities(second, name, file, place)
  % Only its name can tell what a second output is for, so the user hears of any doubt.
  file = merge(isempty(file), which(name), file);
  if startsWith(file, __octave_config_info__('fcnfiledir'))
    yes = false;
    return
  end
  % A subfunction is likely in a file of one of the callers.
  files = [{file}, {dbstack().file}];
  text = cellfun(@fileread, files(isfile(files)), 'UniformOutput', false);
  if exist(name) == 103  % defined at the prompt or in a script
    text = {evalc(['type -q ', name])};
  end
  text = ['', text{:}];
  text(text > 127) = ' ';  % regexp refuses comments that are not UTF-8
  pattern = ['function\s*\[\s*(\w+)[\s,]+(\w+)[^]]*\]\s*=\s*', regexprep(name, '.*\.', ''), '\>'];
  names = lower([regexp(text, pattern, 'tokens', 'once')(:); {''; ''}]);
  if ~isempty(regexp(names{2}, '(?<!n)eq|^h$', 'once')) && ~strncmp(names{2}, 'g', 1)
    yes = true;
    return
  end
  pattern = ['grad|jac|deriv|^j$|^[dg]_?(c|', names{1}, ')$'];
  is_gradient = ~isempty(regexp(names{2}, pattern, 'once'));
  yes = isnumeric(second) && ~is_gradient;
  if yes && ~isempty(second)
    warning('disyunta:secondOutput', ...
            ['%s: the second output of %s is taken for equalities, as for fmincon; ', ...
             'name it ceq if that is right, or else write @(x) %s(x)(:)\n'], place, name, name);
  elseif is_gradient
    warning('disyunta:secondOutput', ...
            ['%s: the second output of %s is taken for a gradient, and is not used; ', ...
             'name it ceq if it holds equalities\n'], place, name);
  end
end

%!function [c, ceq] = limits(x, most = 3)
%!  c = x(1) - most;
%!  ceq = [x(1) + x(2) - 7; x(2)];
%!endfunction

%!function [c, ceq] = only_equal(x)
%!  c = [];
%!  ceq = [1 2] * x;
%!endfunction

%!function [g, dg] = sloped(x)
%!  [g, dg] = deal(x(1) - 3, [1 0]);
%!endfunction

%!function [menor, igual] = otras(x)
%!  [menor, igual] = deal(x(1) - 3, x(2));
%!endfunction

%!function [g, about] = described(x)
%!  [g, about] = deal(x(1) - 3, struct());
%!endfunction

%!function check(handle, rows, is_equality)
%!  % At the point (1, 2), as a general constraint and as a disjunct's.
%!  p = struct('variables', struct('name', {'a', 'b'}, 'bounds', [0 7]), 'minimize', @(x) 0);
%!  p.constraints = {handle};
%!  p.disjunctions = {struct('disjuncts', struct('name', 'on', 'constraints', handle))};
%!  model = disyunta.prepare(p);
%!  options = disyunta.settings(struct('equality_tolerance', 0));
%!  assert(disyunta.evaluate([1 2; 1 2], model, options), repmat(rows, 2, 2));
%!  assert(model.is_equality, logical([is_equality, is_equality]));
%!  assert(model.row_owner, repelem([0 1], numel(rows)));
%!endfunction

%!function quietly(varargin)
%!  warning('error', 'disyunta:secondOutput', 'local');
%!  check(varargin{:});
%!endfunction

%!test
%! [f, s.f] = deal(@limits);
%! for handle = {@limits, @(x) limits(x), @(y) (limits(y, 3)), @(x) f(x), @(x) s.f(x), ...
%!               @(x) feval('limits', x), @(x) feval(f, x), @(x) limits([x(1), (x(2))]), ...
%!               @(x) deal(x(1) - 3, [x(1) + x(2) - 7, x(2)]), ...
%!               @(x) deal(x(:, 1) - 3, [x(:, 1) + x(:, 2) - 7, x(:, 2)], [1; 0], [1 0; 1 1])}
%!   quietly(handle{1}, [-2 4 2], [0 1 1]);
%! end
%!test quietly(@only_equal, 5, 1);
%!test quietly(@(x) deal(x - 3, []), [-2 -1], [0 0]);
%!test
%! for handle = {@(x) max(x - 4), @(x) deal(x(1) - 3), @(x) limits(x)(:), @(x) limits(x) - (0), ...
%!               @(x) mode(x - 3), @described, @(x) feval(@max, x - 4)}
%!   quietly(handle{1}, -2, 0);
%! end
%!warning <taken for a gradient> check(@sloped, -2, 0);
%!warning <taken for equalities> check(@otras, [-2 2], [0 1]);
%!error <disyunta.equality takes> check(disyunta.equality(@limits), [], []);
%!error <a == b as disyunta.equality> check(@(x) deal(x(1) - 3, x(2) == 1), [], []);
