% Move the point X to a local optimum of a SUBPROBLEM, whose free variables have the given SCALE.
% The outcome is within the bounds, but has not been checked: it may be infeasible, or worse.

function x = descend(x, scale, subproblem)
  % These warnings speak of steps on the way; what counts is the check of the outcome.
  for id = {'SQP-QP-subproblem', 'singular-matrix', 'nearly-singular-matrix'}
    warning('off', ['Octave:', id{1}], 'local');
  end
  try
    x = minimize(x, scale, subproblem);
  catch failure
    % sqp gives up with an error where constraints are degenerate; a handle's error is the user's.
    if strcmp(failure.identifier, 'disyunta:input')
      rethrow(failure);
    end
  end
  x = step_inside(snap(x, scale, subproblem), scale, subproblem);
end

function x = minimize(start, scale, sub)
  % sqp's tolerances are absolute, so it sees steps in units of SCALE, and slopes of length 1.
  [values, slopes] = linearize(start, scale, sub);
  lengths = sqrt(sumsq(slopes, 2));
  lengths = merge(lengths > 0, lengths, max(abs(values), realmin));
  weights = [-sub.sense; -ones(numel(sub.is_equality), 1)] ./ lengths;
  offsets = [values(1); zeros(numel(sub.is_equality), 1)];
  offsets(~isfinite(offsets)) = 0;

  at = @(z) move(start, z' .* scale, sub);
  pose = @(rows) {@(z) weigh(sub.values(at(z))' - offsets, weights, rows), ...
                  @(z) weights(rows, 1) .* slopes_of(rows, at(z), scale, sub)};
  equalities = independent(1 + find(sub.is_equality), slopes ./ lengths);
  inequalities = 1 + find(~sub.is_equality);
  objective = pose(1);
  objective{2} = @(z) objective{2}(z)';
  from = start(sub.free);
  z = sqp(zeros(numel(scale), 1), objective, pose(equalities), pose(inequalities), ...
          (sub.lower - from) ./ scale, (sub.upper - from) ./ scale, 200, 1e-10);
  x = merge(all(isfinite(z)), at(z), start);
end

function slopes = slopes_of(rows, x, scale, sub)
  [~, slopes] = linearize(x, scale, sub);
  slopes = slopes(rows, :);
end

function values = weigh(values, weights, rows)
  % An undefined value is the worst there is, so that the line search steps back from it.
  values = weights .* values;
  values(~isfinite(values)) = -1e100;
  values(1) = merge(values(1) == -1e100, 1e100, values(1));
  values = values(rows, 1);
end

function rows = independent(rows, slopes)
  % sqp refuses equalities that repeat one another.
  if ~isempty(rows)
    [~, ~, order] = qr(slopes(rows, :)', 0);
    rows = rows(order(1:rank(slopes(rows, :), 1e-8)));
  end
end

function x = move(x, step, sub)
  x(sub.free) = min(max(x(sub.free) + step, sub.lower), sub.upper);
end

function [values, slopes] = linearize(x, scale, sub)
  % Slopes for a step of SCALE, a row for each value. They are central differences, or one-sided
  % beside a bound or an undefined value.
  count = numel(scale);
  from = x(sub.free);
  step = max(6e-6 * min(scale, max(abs(from), scale / 1000)), eps(from));
  ends = [min(from + step, sub.upper), max(from - step, sub.lower)];
  points = x(ones(1 + 2 * count, 1), :);
  points(sub2ind(size(points), 2:1 + 2 * count, [sub.free, sub.free])) = ends;
  table = sub.values(points)';

  values = table(:, 1);
  is_defined = isfinite(table(:, 2:end));
  rises = merge(is_defined, table(:, 2:end) - values, 0);
  runs = is_defined .* (ends - [from, from]);
  across = @(sides) sides(:, 1:count) - sides(:, count + 1:end);
  slopes = across(rises) ./ across(runs) .* scale;
  slopes(~isfinite(slopes)) = 0;
end

function x = snap(x, scale, sub)
  % What is within rounding of 0 or of a bound goes there, where constraints can hold exactly.
  free = x(sub.free);
  for target = {min(max(0, sub.lower), sub.upper), sub.lower, sub.upper}
    free = merge(abs(free - target{1}) <= 1e-12 * scale, target{1}, free);
  end
  x(sub.free) = free;
end

function x = step_inside(x, scale, sub)
  % sqp ends a little outside the constraints that bind. Newton steps of least length aim inside
  % them, by a margin that starts at the last bit and grows until they hold.
  is_equality = sub.is_equality';
  is_active = is_equality;
  for margin = eps * 2.^(0:24)
    [values, slopes] = linearize(x, scale, sub);
    [values, slopes] = deal(values(2:end, 1), slopes(2:end, :));
    slack = margin * abs(slopes) * abs(x(sub.free) ./ scale)';
    holds = merge(is_equality, abs(values) - slack, values) <= 0;
    if all(holds) || ~all(isfinite(values))
      return
    end
    excess = values + slack .* ~is_equality;
    is_active = is_active | excess > 0;
    step = least_step(slopes(is_active, :), -excess(is_active), x(sub.free), sub);
    x = move(x, step .* scale, sub);
    if any(is_equality)
      x = snap(x, abs(step .* scale) * 1e4, sub);
    end
  end
end

function step = least_step(slopes, change, from, sub)
  % A variable that the step would push past the bound where it stands is held there.
  lengths = max(sqrt(sumsq(slopes, 2)), realmin);
  is_held = false(size(from));
  while true
    step = (pinv(slopes ./ lengths .* ~is_held) * (change ./ lengths))' .* ~is_held;
    is_pushed = (step < 0 & from == sub.lower) | (step > 0 & from == sub.upper);
    if ~any(is_pushed)
      return
    end
    is_held = is_held | is_pushed;
  end
end
