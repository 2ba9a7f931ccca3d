% [psi, z, infeasibility] = disyunta.psi(objective, costs, chosen, infeasibility, model)
%
% Stage 5 (eq. 4.8): the merit of each individual. All three outputs are B-by-1.
%
% Z is the OBJECTIVE plus the COSTS of the CHOSEN disjuncts, and F is Z when maximising, else
% -Z. PSI is F for a feasible individual and F / INFEASIBILITY for the others. Where Z is NaN
% or infinite, Z and PSI become NaN and INFEASIBILITY becomes infinite.

function [psi, z, infeasibility] = psi(objective, costs, chosen, infeasibility, model)
  batch = numel(objective);
  running = cumsum([objective, costs((1:batch)' + batch * (chosen - 1))], 2);
  z = running(:, end);

  undefined = ~isfinite(z);
  z(undefined) = NaN;
  infeasibility(undefined) = Inf;
  psi = model.sense * z ./ merge(infeasibility == 0, 1, infeasibility);
end
