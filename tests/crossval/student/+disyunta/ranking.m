function [order, p, c] = ranking(psi, infeasibility, options)
  [order, p, c] = linear_rank(psi, infeasibility, options.pressure); p = p'; c = c';
end
