% Check the point X alone against a SUBPROBLEM of the MODEL, by the rule in "help disyunta.polish".
% The VERDICT has x, objective, is_feasible and max_violation.

function verdict = recheck(x, subproblem, model, equality_tolerance)
  values = subproblem.values(x);
  values(~isfinite(values)) = NaN;
  violations = values(2:end);
  violations(subproblem.is_equality) = abs(violations(subproblem.is_equality));
  violations(isnan(violations)) = Inf;
  if any(violations > 0)
    sizes = size_terms(x, values, subproblem, model)(2:end);
    allowed = max(1e-12 * sizes, subproblem.is_equality .* equality_tolerance .* min(sizes, 1));
    violations(violations <= allowed) = 0;
  end

  verdict.x = x;
  verdict.objective = values(1);
  verdict.max_violation = max([0, violations]);
  verdict.is_feasible = verdict.max_violation == 0 && ~isnan(verdict.objective);
end

function sizes = size_terms(x, values, subproblem, model)
  % The sum of |x(j) * slope|, with each slope towards a value that the variable can take.
  sizes = zeros(size(values));
  for v = find(x ~= 0)
    near = x;
    near(v) = neighbour(x(v), v, model);
    terms = abs(x(v) * (subproblem.values(near) - values) / (near(v) - x(v)));
    sizes = sizes + merge(isfinite(terms), terms, 0);
  end
end

function near = neighbour(value, v, model)
  if model.is_discrete(v)
    others = model.values{v}(model.values{v} ~= value);
  else
    others = value + [-1, 1] * merge(model.is_whole(v), 1, 1e-6 * value);
    others = others(others >= model.lower(v) & others <= model.upper(v));
  end
  if isempty(others)
    others = value * (1 - 1e-6 * ~(model.is_whole(v) || model.is_discrete(v)));
  end
  [~, nearest] = min(abs(others - value));
  near = others(nearest);
end
