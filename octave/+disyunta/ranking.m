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

%!test  # Tables 4.4 to 4.6, which cut 0.2667 to 0.266
%! [order, probability] = disyunta.ranking([30; 10; 40; 20], zeros(4, 1), disyunta.settings());
%! assert(order', [3 1 4 2]);
%! assert(probability', [0.3 0.2667 0.2333 0.2], 0.00005);

%!test  # Table 4.19, whose pressure is 1.5
%! [~, ~, s] = disyunta.internal.worked_example();
%! options = disyunta.settings(struct('pressure', 1.5));
%! [order, probability, cumulative] = disyunta.ranking(s.psi, s.infeasibility, options);
%! assert(order', [6 10 7 9 8 1 5 3 2 4]);
%! assert(1000 * probability', [150 139 128 117 106 94 83 72 61 50], 0.5);
%! assert(1000 * cumulative', [150 289 417 533 639 733 817 889 950 1000], 0.5);

%!assert(disyunta.ranking([NaN; -0; 0; -Inf; -5], [Inf; 1; 1; 1; 0], disyunta.settings())', ...
%!       [5 2 3 4 1])

%!test
%! options = disyunta.settings(struct('selection', 'roulette'));
%! roulette = @(psi) nthargout(2, @disyunta.ranking, psi', ones(numel(psi), 1), options)';
%! assert(roulette([1 3]), [0.75 0.25]);
%! assert(roulette([-Inf 0 Inf NaN]), [2 1 0 0] / 3);
%! assert([roulette([-2 -2]), roulette([0 0]), roulette([NaN NaN])], 0.5 * ones(1, 6));
