% Points of the MODEL's grid to try handles on, one in each row: four corners, where thresholds
% are crossed, and others at random. They are always the same, and never as many as the variables.

function x = probe_points(model)
  variables = numel(model.width);
  count = 24 + (variables == 24);
  odd = mod(1:variables, 2);
  scattered = reshape(disyunta.internal.uniforms(0, (count - 4) * variables), [], variables);
  u = [scattered; zeros(1, variables); ones(1, variables); odd; 1 - odd];

  x = min(model.lower + model.step .* round(u .* (2.^model.width - 1)), model.upper);
  x(:, model.is_whole) = round(x(:, model.is_whole)) + 0;
  for v = find(model.is_discrete)
    x(:, v) = model.values{v}(1 + round(u(:, v) * (model.width(v) - 1)));
  end
end
