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

%!test  # Table 4.18, with the unrounded 102.08, 179.41 and 268.73 of Table 4.26
%! [~, ~, s] = disyunta.internal.worked_example();
%! assert(s.z', [-11.22 19.36 41.76 50.98 34.9 25 10.58 -3.66 -2.70 24.76], 1e-12);
%! assert(s.psi', [-11.22 102.08 179.41 50.98 268.73 25 10.58 -3.66 -2.70 24.76], 0.005);

%!test  # when minimising; only the cost that is taken can leave Z undefined
%! [merit, z, infeasibility] = disyunta.psi([1; 1; 1], [2 Inf] .* ones(3, 1), [1; 1; 2], ...
%!                                          [0; 0.5; 0], struct('sense', -1));
%! assert([merit, z, infeasibility], [-3 3 0; -6 3 0.5; NaN NaN Inf]);
