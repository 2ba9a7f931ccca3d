% [infeasibility, chosen, sums] = disyunta.infeasibility(normalized, costs, model, options)
%
% Stage 4: take a disjunct in each disjunction, and measure how far each individual is from
% feasible. NORMALIZED is B-by-R and COSTS B-by-K.
%
% SUMS, B-by-(1 + K), joins the general rows and then each disjunct's by options.row_norm.
% CHOSEN, B-by-D, indexes the disjuncts of least value; a tie goes to the better cost, then to
% the first. Disjunctions that logic links choose together, among the selections it allows.
% INFEASIBILITY, B-by-1, is the general value plus each disjunction's, which is that of the
% disjunct taken, or a product if options.disjunct_norm says so. It is 0 when feasible.

function [infeasibility, chosen, sums] = infeasibility(normalized, costs, model, options)
  sums = join_rows(normalized, model, options.row_norm);
  values = sums(:, 2:end);
  penalties = -model.sense * costs;
  penalties(~isfinite(penalties)) = Inf;

  chosen = choose_alone(values, penalties, model);
  for group = model.groups
    chosen(:, group.disjunctions) = choose_together(values, penalties, group.selections);
  end

  batch = size(values, 1);
  taken = values((1:batch)' + batch * (chosen - 1));
  if strcmp(options.disjunct_norm, 'product')
    taken = multiply_disjuncts(values, taken, model);
  end
  infeasibility = sum([sums(:, 1), taken], 2);
end

function sums = join_rows(normalized, model, row_norm)
  % Pass n folds in the nth general row and the nth row of every disjunct.
  sums = zeros(size(normalized, 1), 1 + numel(model.fixed_cost));
  for nth = model.nth_rows
    owners = 1 + model.row_owner(nth{1});
    a = sums(:, owners);
    b = normalized(:, nth{1});
    switch row_norm
      case 'sum'
        sums(:, owners) = a + b;
      case 'max'
        sums(:, owners) = max(a, b);
      case 'probabilistic-sum'
        sums(:, owners) = (a + b) - a .* b;
      case 'bounded-sum'
        sums(:, owners) = min(a + b, 1);
    end
  end
end

function chosen = choose_alone(values, penalties, model)
  % Pass n lets the nth disjunct of every disjunction challenge the best so far.
  batch = size(values, 1);
  chosen = zeros(batch, 1) + model.first_disjunct;
  for nth = model.nth_disjuncts(2:end)
    rivals = nth{1};
    owners = model.disjunct_owner(rivals);
    best = chosen(:, owners);
    at = (1:batch)' + batch * (best - 1);
    wins = values(:, rivals) < values(at) | ...
           (values(:, rivals) == values(at) & penalties(:, rivals) < penalties(at));
    chosen(:, owners) = best + wins .* (rivals - best);
  end
end

function chosen = choose_together(values, penalties, selections)
  % The selections are tried a chunk at a time, so that memory does not grow with their number.
  batch = size(values, 1);
  count = size(selections, 1);
  chunk = ceil(2^16 / batch);
  best = ones(batch, 1);
  best_value = Inf(batch, 1);
  best_penalty = Inf(batch, 1);
  for first = 1:chunk:count
    value = 0;
    penalty = 0;
    for disjuncts = selections(first:min(first + chunk - 1, count), :)
      value = value + values(:, disjuncts);
      penalty = penalty + penalties(:, disjuncts);
    end
    least = min(value, [], 2);
    penalty(~isfinite(penalty)) = Inf;
    penalty(value > least) = NaN;  % min passes over NaN
    [penalty, place] = min(penalty, [], 2);

    wins = least < best_value | (least == best_value & penalty < best_penalty);
    best(wins) = first - 1 + place(wins);
    best_value(wins) = least(wins);
    best_penalty(wins) = penalty(wins);
  end
  chosen = double(selections(best, :));
end

function products = multiply_disjuncts(values, taken, model)
  % A value below the one taken belongs to a disjunct that logic forbade, and is left out.
  products = ones(size(taken));
  for nth = model.nth_disjuncts
    owners = model.disjunct_owner(nth{1});
    factors = values(:, nth{1});
    factors(factors < taken(:, owners)) = 1;
    products(:, owners) = products(:, owners) .* factors;
  end
  products = max(products, 2^-1074);
  products(taken == 0) = 0;
end
