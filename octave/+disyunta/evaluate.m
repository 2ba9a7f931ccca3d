% [rows, objective, costs] = disyunta.evaluate(x, model, options)
%
% Stage 2: call the problem's functions on the B-by-V points X.
%
% ROWS is B-by-R: the general constraints, then each disjunct's, with a column for each value of
% a handle that has several. A constraint holds at 0 or below, and an equality h = 0 gives
% |h| - options.equality_tolerance. OBJECTIVE is B-by-1 and COSTS, those of all the disjuncts,
% B-by-K. A complex value becomes NaN.

function [rows, objective, costs] = evaluate(x, model, options)
  values = disyunta.internal.call_all(model.calls, x);
  last_row = 1 + numel(model.row_owner);

  objective = values(:, 1);
  rows = values(:, 2:last_row);
  if any(model.is_equality)
    rows(:, model.is_equality) = abs(rows(:, model.is_equality)) - options.equality_tolerance;
  end
  costs = model.fixed_cost(ones(size(objective)), :);
  costs(:, model.has_cost_function) = values(:, last_row + 1:end);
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
%!assert(at_two_points(disyunta.equality(@(x) [x; 1])), [3.5 0.5; 3.5 0.5])
%!error <constraint 1 of disjunct "a" must return a number or a vector> at_two_points(@(x) eye(2))
%!error <returned true or false> at_two_points(@(x) x <= 3)
%!error <constraint 1 of disjunct "a" failed> at_two_points(@(x) x(:, 2))
