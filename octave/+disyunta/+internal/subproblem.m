% What is left of the MODEL once the CHOSEN disjuncts and the whole and discrete values are fixed.
%
%   values       a handle of points, one in each row. Its first column is the objective with the
%                costs, and the others are the constraints in force: g of g <= 0, or h of h = 0
%   is_equality  for each of those constraints
%   sense        1 when maximising, -1 when minimising
%   free         the variables that may move, with their bounds in lower and upper

function sub = subproblem(model, chosen)
  in_force = ismember(model.row_owner, [0, chosen]);
  is_paid = ismember(find(model.has_cost_function), chosen);
  is_needed = [true, in_force, reshape(is_paid, 1, [])];
  calls = model.calls(cellfun(@(columns) any(is_needed(columns)), {model.calls.columns}));
  for c = find(strcmp({calls.reading}, 'batch'))
    calls(c).reading = 'row';  % only what a handle returns for one point is sure
  end
  kept = is_needed(sort([calls.columns]));
  fixed_costs = model.fixed_cost(chosen);
  varies = model.has_cost_function(chosen);

  sub.values = @(x) values_at(x, calls, kept, fixed_costs, varies);
  sub.is_equality = reshape(model.is_equality(in_force), 1, []);
  sub.sense = model.sense;
  sub.free = reshape(find(~model.is_whole & ~model.is_discrete & model.lower < model.upper), 1, []);
  sub.lower = model.lower(sub.free);
  sub.upper = model.upper(sub.free);
  if numel(sub.free) > 1000
    disyunta.internal.refuse('sqp is for up to 1,000 continuous variables, and there are %d', ...
                             numel(sub.free));
  end
end

function values = values_at(x, calls, kept, fixed_costs, varies)
  % The costs come last among the calls' values, and are added in the order of stage 5.
  values = disyunta.internal.call_all(calls, x);
  values = values(:, kept);
  last_constraint = size(values, 2) - nnz(varies);
  costs = reshape(fixed_costs, 1, []) .* ones(size(values, 1), 1);
  costs(:, varies) = values(:, last_constraint + 1:end);
  running = cumsum([values(:, 1), costs], 2);
  values = [running(:, end), values(:, 2:last_constraint)];
end
