% x = disyunta.decode(genes, model)
%
% Stage 1 (eqs. 4.2 to 4.4): the B-by-V variables that the B-by-L GENES spell.
%
% A variable's genes, the first one highest, are a whole number k of steps up from its lower
% bound. Integers and binaries are then rounded. A discrete variable takes the value whose
% gene is set.

function x = decode(genes, model)
  % Sums of whole numbers below 2^52 are exact, so the order of this product cannot matter.
  k = full(double(genes) * model.gene_weight);
  x = min(model.lower + model.step .* k, model.upper);
  x(:, model.is_whole) = round(x(:, model.is_whole)) + 0;  % adding 0 turns -0 into +0
  for v = find(model.is_discrete)
    x(:, v) = model.values{v}(k(:, v));
  end
end
