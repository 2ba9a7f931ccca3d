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

  batch = size(values, 1);
  [chosen, taken] = choose_alone(values, penalties, model);
  for group = model.groups
    linked = group.disjunctions;
    chosen(:, linked) = choose_together(values, penalties, group.selections);
    taken(:, linked) = values((1:batch)' + batch * (chosen(:, linked) - 1));
  end

  if strcmp(options.disjunct_norm, 'product')
    taken = multiply_disjuncts(values, taken, model);
  end
  infeasibility = sum([sums(:, 1), taken], 2);
end

function sums = join_rows(normalized, model, row_norm)
  % A product with a sparse matrix adds its terms in order, from 0.
  switch row_norm
    case 'sum'
      sums = full(normalized * model.row_membership);
    case 'bounded-sum'  % no term is negative, so a sum that has reached 1 stays there
      sums = min(full(normalized * model.row_membership), 1);
    case 'max'
      sums = fold_rows(normalized, model, @max);
    case 'probabilistic-sum'
      sums = fold_rows(normalized, model, @(a, b) (a + b) - a .* b);
  end
end

function sums = fold_rows(normalized, model, join)
  % Pass n folds in the nth general row and the nth row of every disjunct.
  sums = zeros(size(normalized, 1), 1 + numel(model.fixed_cost));
  for nth = model.nth_rows
    owners = 1 + model.row_owner(nth{1});
    sums(:, owners) = join(sums(:, owners), normalized(:, nth{1}));
  end
end

function [chosen, least] = choose_alone(values, penalties, model)
  % Disjunctions of one size choose at once, with their disjuncts along the second dimension.
  batch = size(values, 1);
  chosen = zeros(batch, numel(model.first_disjunct));
  least = chosen;
  for alike = model.alike_disjunctions
    shape = [batch, size(alike.disjuncts)];
    rivals = reshape(values(:, alike.disjuncts), shape);
    lowest = min(rivals, [], 2);
    tied = merge(rivals > lowest, NaN, reshape(penalties(:, alike.disjuncts), shape));
    [~, place] = min(tied, [], 2);  % min passes over NaN, and takes the first of equals
    chosen(:, alike.disjunctions) = place(:, :) + (alike.disjuncts(1, :) - 1);
    least(:, alike.disjunctions) = lowest(:, :);
  end
end

function chosen = choose_together(values, penalties, selections)
  % The selections are tried a chunk at a time, so that memory does not grow with their number.
  batch = size(values, 1);
  count = size(selections, 1);
  chunk = max(ceil(2^16 / batch), 2);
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

%!test  # Tables 4.17 and 4.18; cost breaks the ties of individuals 4 and 7
%! [~, ~, s] = disyunta.internal.worked_example();
%! assert(s.sums', [0 0 0 0 0 0 0 0 0 0
%!                  1.91 0.19 0.23 1 0.91 0 1 1.37 1.30 0
%!                  1 0.60 0.57 1 1 0.97 0 1.44 1.50 0.95
%!                  0 0.34 0.64 1 0.13 0.65 0 0 0 0.64], 0.005);
%! assert(s.joined', [0 0.19 0.23 1 0.13 0 0 0 0 0], 0.005);
%! assert(s.chosen', [3 1 1 3 3 1 3 3 3 1]);

%!function [joined, chosen, sums] = join(normalized, costs, logic, varargin)
%!  [problem, options] = deal(disyunta.internal.worked_example(), struct(varargin{:}));
%!  problem.logic = logic;
%!  model = disyunta.prepare(problem);
%!  [joined, chosen, sums] = disyunta.infeasibility([0 0 0, normalized], costs, model, ...
%!                                                  disyunta.settings(options));
%!endfunction

%!test
%! expected = {'sum', 'max', 'probabilistic-sum', 'bounded-sum'; 1.25, 0.5, 0.8125, 1};
%! for norm = expected
%!   assert(join([0.5 0.25 0.5, ones(1, 6)], [0 0 0], {}, 'row_norm', norm{1}), norm{2});
%! end

%!test  # products, also with the least disjunct forbidden, and too small for a double
%! rows = [0.25 0 0, 0.5 0 0, 1 1 1];
%! assert(join(rows, [0 0 0], {}, 'disjunct_norm', 'product'), 0.375);
%! assert(join(rows, [0 0 0], {{'not', 'Y1'}}, 'disjunct_norm', 'product'), 1.5);
%! assert(join(1e-200 * rows, [0 0 0], {}, 'disjunct_norm', 'product'), 2^-1074);
%! assert(join([0, rows(2:end)], [0 0 0], {}, 'disjunct_norm', 'product'), 0);

%!test  # an undefined cost loses a tie, with logic or without
%! for logic = {{}, {{'or', 'Y1', 'Y2', 'Y3'}}}
%!   assert(nthargout(2, @join, zeros(1, 9), [Inf -9 -9], logic{1}), 2);
%!   assert(nthargout(2, @join, zeros(1, 9), [NaN Inf -Inf], logic{1}), 1);
%! end

%!test  # a choice under logic, over several chunks, equals that of brute force
%! p = struct('variables', struct('name', 'x', 'bounds', [0 1]), 'minimize', @(x) 0);
%! names = num2cell(reshape('a':'t', 2, 10));
%! for d = 1:10
%!   p.disjunctions{d}.disjuncts = struct('name', names(:, d), 'constraints', @(x) 0);
%! end
%! p.logic = {[{'xor'}, names(2, :)]};
%! values = round(2 * reshape(disyunta.internal.uniforms(1, 6000), 300, 20)) / 2;
%! costs = round(reshape(disyunta.internal.uniforms(2, 6000), 300, 20));
%! [~, chosen] = disyunta.infeasibility(values, costs, disyunta.prepare(p), disyunta.settings());
%! seconds = dec2bin(0:1023) == '1';
%! valid = (1:2:20) + seconds(mod(sum(seconds, 2), 2) == 1, :);
%! for b = 1:300
%!   [~, order] = sortrows([sum(values(b, :)(valid), 2), sum(costs(b, :)(valid), 2)]);
%!   assert(chosen(b, :), valid(order(1), :));
%! end
