% genes = disyunta.initialize(u, model, options)
%
% Draw the first population: N-by-L logical GENES from the N * loci uniforms in U, taken
% individual by individual. A gene is 1 when its draw is 0.5 or more. A discrete variable of
% m values takes one draw, and sets its gene floor(u * m), counted from 0.

function genes = initialize(u, model, options)
  u = reshape(u, [], options.population);
  genes = (u >= 0.5)';
  genes = genes(:, model.gene_locus);
  for v = find(model.is_discrete)
    own = model.first_gene(v) + (0:model.width(v) - 1);
    value = floor(u(model.gene_locus(own(1)), :)' * model.width(v));
    genes(:, own) = value + 1 == model.gene_position(own);
  end
end

%!test
%! variables = {struct('name', 'n', 'type', 'integer', 'bounds', [0 3], 'decimals', 0), ...
%!              struct('name', 'd', 'type', 'discrete', 'values', [6 2 3])};
%! model = disyunta.prepare(struct('variables', {variables}, 'minimize', @(x) 0));
%! genes = disyunta.initialize([0.5 0.49 0.99, 0 0.7 0.34]', model, struct('population', 2));
%! assert(genes, logical([1 0, 0 0 1; 0 1, 0 1 0]));
