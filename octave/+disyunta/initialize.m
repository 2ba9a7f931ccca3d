% genes = disyunta.initialize(u, model, options)
%
% Draw the first population: N-by-L logical GENES from the N * loci uniforms in U, taken
% individual by individual. A gene is 1 when its draw is 0.5 or more. A discrete variable of
% m values takes one draw, and sets its gene floor(u * m), counted from 0.

function genes = initialize(u, model, options)
  u = reshape(u, [], options.population)';
  genes = u >= 0.5;
  genes = genes(:, model.gene_locus);
  for v = find(model.is_discrete)
    own = model.first_gene(v) + (0:model.width(v) - 1);
    value = floor(u(:, model.gene_locus(own(1))) * model.width(v));
    genes(:, own) = value + 1 == model.gene_position(own);
  end
end
