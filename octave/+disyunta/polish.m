% result = disyunta.polish(problem, result)
% result = disyunta.polish(problem, result, options)
%
% Leave the grid: improve a RESULT of disyunta.run with Octave's sqp, a local method for smooth
% functions. The selected disjuncts and the whole and discrete variables stay as they are.
%
% The status, objective, x and max_violation are replaced, after a check of the point alone
% against the handles of the PROBLEM. The point that was given is checked too, and stays unless
% the new one is feasible and it is not, or the new one is feasible and better.
%
% The check is the same in any units. With S the size of a constraint's terms, the sum of
% |x(j) * dg/dx(j)|, an inequality holds up to the rounding error 1e-12 * S, and an equality up to
% options.equality_tolerance * min(S, 1). OPTIONS are those of the run; no other is used.
%
% Example:
%   problem.variables = {struct('name', 'x', 'bounds', [0 8], 'decimals', 1)};
%   problem.minimize = @(x) (x - pi)^2;
%   result = disyunta.polish(problem, disyunta.run(problem, struct('seed', 1)))

function result = polish(problem, result, options)
  if nargin < 2
    disyunta.internal.refuse('disyunta.polish needs a problem and a result of disyunta.run');
  elseif nargin < 3
    options = struct();
  end
  options = disyunta.settings(options);
  model = disyunta.prepare(problem);
  [x, result.chosen] = disyunta.internal.check_result(result, model);
  subproblem = disyunta.internal.subproblem(model, result.chosen);
  recheck = @(x) disyunta.internal.recheck(x, subproblem, model, options.equality_tolerance);

  best = recheck(x);
  % Wide bounds say little of a variable's size, so each round narrows its scale to its value.
  scale = subproblem.upper - subproblem.lower;
  for attempt = 1:merge(isempty(scale), 0, 8)
    x = disyunta.internal.descend(x, scale, subproblem);
    found = recheck(x);
    gain = merge(best.is_feasible, model.sense * (found.objective - best.objective), Inf);
    if found.is_feasible && gain > 0
      best = found;
    end
    sizes = abs(x(subproblem.free));
    if found.is_feasible && gain <= 1e-12 * abs(best.objective) && ...
       all(sizes == 0 | sizes > scale / 1000) && attempt > 2
      break
    end
    scale = min(scale, max(sizes, scale / 1000));
    if best.is_feasible
      x = best.x;
    end
  end

  result.status = merge(best.is_feasible, 'feasible', 'no-feasible-point');
  result.objective = best.objective;
  result.x = best.x;
  result.max_violation = best.max_violation;
end

%!function result = from(problem, x, varargin)
%!  result = disyunta.polish(problem, struct('x', x, 'selected', {varargin}));
%!endfunction

%!function problem = box(bounds, count, objective, varargin)
%!  problem.variables = struct('name', num2cell('a':'z')(1:count), 'bounds', bounds, 'decimals', 0);
%!  problem.minimize = objective;
%!  problem.constraints = varargin;
%!endfunction

%!test  # a run, then the optimum that no grid holds; the integer and the selection stay
%! problem = disyunta.internal.worked_example();
%! rough = disyunta.run(problem, struct('seed', 1));
%! result = disyunta.polish(problem, rough);
%! assert(rough.objective < 32.45);
%! assert({result.status, result.selected, result.seed}, {'feasible', {'Y3'}, 1});
%! assert([result.objective, result.x], [32.5 1.75 2], 1e-9);
%! again = disyunta.polish(problem, result);
%! assert(again.objective >= result.objective);

%!test  # a curved constraint holds exactly, whatever the units and however wide the bounds
%! for units = [1 1 1 5; 1e-8 1e6 1e-7 5; 1e9 1e-6 1e7 5; 1 1 1 1e9]'
%!   [u, rows, money, wide] = num2cell(units){:};
%!   g = @(x) rows * (sumsq(x / u) - 2);
%!   result = from(box([-wide, wide] * u, 2, @(x) money * sum(x / u), g), [0.3 0.1] * u);
%!   assert(result.objective, -2 * money, -1e-9);
%!   assert(g(result.x) <= 0);
%! end

%!test  # a small bound does not hold at 0, and neither does a small equality
%! for constraint = {@(x) 4e-7 - x, disyunta.equality(@(x) x - 4e-7)}
%!   result = from(box([0 1], 1, @(x) x, constraint{1}), 0);
%!   assert({result.status, result.x}, {'feasible', 4e-7}, -1e-9);
%!   result = from(box([0 3e-7], 1, @(x) x, constraint{1}), 0);
%!   assert({result.status, result.x, result.max_violation}, {'no-feasible-point', 0, 4e-7});
%! end

%!test  # equalities that repeat, that pin a variable at 0, or that are two inequalities
%! line = disyunta.equality(@(x) [x(1) + x(2) - 1; 2 * x(1) + 2 * x(2) - 2; x(3)]);
%! assert(from(box([-3 3], 3, @(x) sumsq(x - 2), line), [2 2 2]).x, [0.5 0.5 0], 1e-8);
%! pair = @(x) [1; -1] * (0.1 * x(1) + 0.3 * x(2) - 0.7);
%! assert(from(box([0 9], 2, @(x) sumsq(x), pair), [3 3]).x, [0.7 2.1], 1e-7);

%!test  # a point within the equality tolerance is not given up for a worse one, unless asked
%! problem = box([0 3], 1, @(x) x, disyunta.equality(@(x) x - 2));
%! given = struct('x', 1.99995, 'selected', {{}});
%! kept = disyunta.polish(problem, given);
%! exact = disyunta.polish(problem, given, struct('equality_tolerance', 0));
%! assert([kept.x, exact.x], [1.99995, 2], 1e-12);

%!test  # the cost of the selected disjunct counts, and no other
%! problem = box([0 4], 1, @(x) x^2);
%! problem.disjunctions.disjuncts = struct('name', {'a', 'b'}, 'cost', ...
%!                                         {@(x) 5 * x, @(x) 1 - 3 * x});
%! result = from(problem, 4, 'b');
%! assert([result.x, result.objective, result.chosen], [1.5 -1.25 2], 1e-8);

%!assert(from(box([-1 4], 1, @(x) x - 2 * sqrt(x) + 1), 4).x, 1, 1e-6)
%!assert(from(box([0 4], 1, @(x) floor(x)), 2.5).objective <= 2)
%!assert(from(box([2 2], 1, @(x) x, @(x) 3 - x), 2).max_violation, 1)
%!error <cannot take it> from(box([0 1], 1, @(x) x), 2)
%!error <each of the 2 variables> from(box([0 1], 2, @(x) x(1)), 1)
%!error <must name a disjunct> from(disyunta.internal.worked_example(), [1 1], 'Y4')
%!error <breaks problem.logic>
%! from(setfield(disyunta.internal.worked_example(), 'logic', {'Y2'}), [1 1], 'Y1');
%!error <needs a problem and a result> disyunta.polish(struct())
