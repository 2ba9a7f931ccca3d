% The point X and the CHOSEN disjuncts of a RESULT, checked against the MODEL's domains and logic.

function [x, chosen] = check_result(result, model)
  if ~isscalar(result) || ~all(isfield(result, {'x', 'selected'}))
    disyunta.internal.refuse('result must be a struct from disyunta.run, with x and selected');
  end
  x = check_point(result.x, model);
  chosen = check_selection(result.selected, model);
end

function x = check_point(x, model)
  if ~isnumeric(x) || ~isreal(x) || ~isvector(x) || numel(x) ~= numel(model.lower)
    disyunta.internal.refuse('result.x must have a number for each of the %d variables, not %s', ...
                             numel(model.lower), disyunta.internal.describe(x));
  end
  x = full(double(x(:)'));
  is_valid = x >= model.lower & x <= model.upper & (~model.is_whole | x == round(x));
  for v = find(model.is_discrete)
    is_valid(v) = any(x(v) == model.values{v});
  end
  v = find(~is_valid, 1);
  if ~isempty(v)
    disyunta.internal.refuse('result.x has %.15g for variable "%s", which cannot take it', ...
                             x(v), model.variable_names{v});
  end
end

function chosen = check_selection(selected, model)
  chosen = 0;
  if iscellstr(selected)
    [~, chosen] = ismember(selected, model.disjunct_names);
    chosen = reshape(chosen, 1, []);
  end
  if ~all(chosen) || ~isequal(model.disjunct_owner(chosen)(:), (1:numel(model.first_disjunct))')
    disyunta.internal.refuse(['result.selected must name a disjunct of each of the problem''s ', ...
                              '%d disjunctions, in order'], numel(model.first_disjunct));
  end
  for group = model.groups
    if ~any(all(group.selections == chosen(group.disjunctions), 2))
      disyunta.internal.refuse('result.selected breaks problem.logic');
    end
  end
end
