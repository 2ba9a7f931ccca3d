% [rows, objective, costs] = disyunta.evaluate(x, model, options)
%
% Stage 2: call the problem's functions on the B-by-V points X.
%
% ROWS is B-by-R: the general constraints, then each disjunct's. A row holds at 0 or below,
% and an equality h = 0 gives |h| - options.equality_tolerance. OBJECTIVE is B-by-1 and COSTS,
% those of all the disjuncts, B-by-K. A complex value becomes NaN.

function [rows, objective, costs] = evaluate(x, model, options)
  values = call_each(model.functions, model.function_places, x);
  last_row = 1 + numel(model.row_owner);

  objective = values(:, 1);
  rows = values(:, 2:last_row);
  rows(:, model.is_equality) = abs(rows(:, model.is_equality)) - options.equality_tolerance;
  costs = model.fixed_cost(ones(size(objective)), :);
  costs(:, model.has_cost_function) = values(:, last_row + 1:end);
end

function values = call_each(functions, places, x)
  % One real column for each function.
  values = functions;
  try
    for f = 1:numel(functions)
      values{f} = functions{f}(x);
    end
  catch failure
    disyunta.internal.refuse('%s failed on a %d-by-%d x: %s', places{f}, size(x), failure.message);
  end
  batch = size(x, 1);
  is_ready = cellfun('isclass', values, 'double') & cellfun('isreal', values) & ...
             cellfun('size', values, 1) == batch & cellfun('prodofsize', values) == batch;
  for f = find(~is_ready)
    values{f} = real_column(values{f}, batch, places{f});
  end
  values = full([values{:}]);
end

function column = real_column(value, batch, place)
  if islogical(value)
    disyunta.internal.refuse(['%s returned true or false, not a number: write a <= b as ', ...
                              'a - b, or convert with double()'], place);
  elseif ~isnumeric(value) || ~iscolumn(value) || (numel(value) ~= batch && ~isscalar(value))
    disyunta.internal.refuse(['%s must return a %d-by-1 column, a number for each row of x, ', ...
                              'or a scalar; it returned %s'], ...
                             place, batch, disyunta.internal.describe(value));
  end
  value = double(value);
  value(imag(value) ~= 0) = NaN;
  column = real(value) .* ones(batch, 1);
end

%!test  # Tables 4.8 to 4.12; individual 2 is misprinted as 20.85 and 21.85 in the first
%! [~, ~, s] = disyunta.internal.worked_example();
%! assert(s.objective' + 5, [-13.72 19.36 41.76 48.48 32.4 25 8.08 -6.16 -5.2 24.76], 1e-12);
%! assert(s.objective(2) + s.costs(2, :), [19.36 20.86 21.86], 1e-12);
%! assert(s.rows([1 5 10], :), ...
%!        [-1.06 -0.44 -2, -4.12 1.06 1, -1.88 -0.06 1, -1.62 -0.44 0
%!         -3.05 -0.45 0, -2.1 1.05 -1, 0.1 -0.05 -1, 0.4 -0.45 -2
%!         -0.77 -1.73 -1, -0.54 -0.23 0, -3.46 1.23 0, 1.96 -1.73 -1], 1e-12);

%!function [rows, objective, costs] = at_two_points(row)
%!  p = struct('variables', struct('name', 'x', 'bounds', [-4 4]), 'minimize', @(x) 3);
%!  p.disjunctions{1}.disjuncts = {struct('name', 'a', 'constraints', {{row}}, 'cost', @(x) -x)};
%!  [rows, objective, costs] = disyunta.evaluate([-4; 4], disyunta.prepare(p), ...
%!                                               struct('equality_tolerance', 0.5));
%!endfunction

%!test
%! [rows, objective, costs] = at_two_points(disyunta.equality(@(x) sqrt(x) - 5));
%! assert([rows, objective, costs], [NaN 3 4; 2.5 3 -4]);
%!assert(at_two_points(@(x) int8(x)), [-4; 4])
%!error <constraint 1 of disjunct "a" must return a 2-by-1> at_two_points(@(x) x')
%!error <returned true or false> at_two_points(@(x) x <= 3)
%!error <constraint 1 of disjunct "a" failed> at_two_points(@(x) x(:, 2))
