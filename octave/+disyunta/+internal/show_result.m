% Print a few lines about the RESULT of a run on the MODEL.

function show_result(result, model)
  printf('%s: objective %.9g after %d generations (%d evaluations, %.3g s, seed %d)\n', ...
         result.status, result.objective, result.generations, result.evaluations, ...
         result.seconds, result.seed);
  if result.max_violation > 0
    printf('  largest violation: %.3g\n', result.max_violation);
  end
  show_pairs(model.variable_names, @(v) sprintf(' = %.9g', result.x(v)), 'x');
  show_pairs(model.disjunction_names, @(d) [': ', result.selected{d}], 'selected');
end

function show_pairs(names, ending, field)
  shown = min(numel(names), 10);
  for n = 1:shown
    printf('  %s%s\n', names{n}, ending(n));
  end
  if numel(names) > shown
    printf('  and %d more, in result.%s\n', numel(names) - shown, field);
  end
end
