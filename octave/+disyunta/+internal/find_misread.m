% The calls of the MODEL whose values for a whole batch, in SCORES, are not what they return for
% the given INDIVIDUALS alone. They may differ by the share TOLERANCE of the largest in the batch.

function misread = find_misread(scores, individuals, tolerance, model, options)
  misread = [];
  values = [scores.objective, scores.rows, scores.costs(:, model.has_cost_function)];
  is_equality = [false, model.is_equality, false(1, nnz(model.has_cost_function))];
  values(isinf(values)) = NaN;
  slack = tolerance * max(abs(values), [], 1);

  for c = find(strcmp({model.calls.reading}, 'batch'))
    call = model.calls(c);
    alone = disyunta.internal.call_by_point(call, scores.x(individuals, :));
    equal = is_equality(call.columns);
    alone(:, equal) = abs(alone(:, equal)) - options.equality_tolerance;
    alone(isinf(alone)) = NaN;
    agrees = disyunta.internal.agree(values(individuals, call.columns), alone, slack(call.columns));
    if ~all(agrees(:))
      misread(end + 1) = c;
    end
  end
end
