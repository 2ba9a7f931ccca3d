% survivors = disyunta.survival(psi, infeasibility, options)
%
% Stage 10: the N-by-1 indices of the SURVIVORS in a pool of the parents and then the
% children, whose scores are PSI and INFEASIBILITY.
%
% The feasible of highest PSI take options.feasible_share of the places, or more if the
% infeasible are too few. The infeasible fill the rest: by falling PSI with NaN last, or by
% rising INFEASIBILITY, as options.survival is 'psi' or 'infeasibility'.

function survivors = survival(psi, infeasibility, options)
  [~, by_psi] = sort(-psi);
  feasible = by_psi(infeasibility(by_psi) == 0);
  if strcmp(options.survival, 'psi')
    order = by_psi;
  else
    [~, order] = sort(infeasibility);
  end
  infeasible = order(infeasibility(order) ~= 0);

  n = options.population;
  kept = min(numel(feasible), max(round(options.feasible_share * n), n - numel(infeasible)));
  survivors = [feasible(1:kept); infeasible(1:n - kept)];
end
