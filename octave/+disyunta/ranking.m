% [order, probability, cumulative] = disyunta.ranking(psi, infeasibility, options)
%
% Stage 6: rank the population and give each place its chance of breeding. All three outputs
% are N-by-1, best first.
%
% ORDER lists the feasible individuals and then the infeasible, each by falling PSI with NaN
% last. PROBABILITY falls linearly with the place, as steeply as options.pressure says, or
% follows PSI itself when options.selection is 'roulette'. CUMULATIVE is its running sum.

function [order, probability, cumulative] = ranking(psi, infeasibility, options)
  [~, order] = sort(-psi);
  feasible = infeasibility(order) == 0;
  order = [order(feasible); order(~feasible)];

  if strcmp(options.selection, 'roulette')
    probability = roulette(psi(order));
  else
    n = numel(order);
    s = options.pressure;
    index = (n - 1:-1:0)';
    probability = (2 - s) / n + 2 * index * (s - 1) / (n * (n - 1));
  end
  cumulative = 0 + cumsum(probability);  % a sum starts from +0
end

function probability = roulette(psi)
  psi(psi == Inf) = realmax;
  psi(psi == -Inf) = -realmax;
  scale = max(abs(psi));
  weights = psi / merge(scale > 0, scale, 1);
  if min(weights) < 0
    weights = weights - min(weights);
  end
  weights(isnan(weights)) = 0;

  total = sum(weights);
  if total > 0
    probability = weights / total;
  else
    probability = ones(size(psi)) / numel(psi);
  end
end
