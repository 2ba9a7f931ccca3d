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

%!test  # Table 4.26 as printed; with the right psi of children 15 and 16, 5 and 3 survive
%! psi = [-11.22 102.08 179.41 50.98 268.73 25 10.58 -3.66 -2.70 24.76, ...
%!        24.61 10.92 -2.76 94.92 274 274]';
%! infeasibility = [0 1 1 1 1 0 0 0 0 0, 0 0 0 1 1 1]';
%! options = disyunta.settings(struct('population', 10));
%! assert(disyunta.survival(psi, infeasibility, options)', [6 10 11 12 7 9 13 8 15 16]);
%! psi(15:16) = 171.20;
%! assert(disyunta.survival(psi, infeasibility, options)', [6 10 11 12 7 9 13 8 5 3]);

%!test
%! options = struct('population', 3, 'feasible_share', 0, 'survival', 'psi');
%! psi = [NaN; 1; 2; 3; 4];
%! assert(disyunta.survival(psi, [Inf; 0; 0; 0; 0], options)', [5 4 1]);
%! assert(disyunta.survival(psi, [Inf; 1; 2; 1; 3], options)', [5 4 3]);
%! options.survival = 'infeasibility';
%! assert(disyunta.survival(psi, [Inf; 1; 2; 1; 3], options)', [2 4 3]);
