% children = disyunta.crossover(u, genes, parents, model, options)
%
% Stage 8: cross each pair of PARENTS, rows of GENES, into two of the 2P-by-L CHILDREN. The
% first is the father with the exchanged genes from the mother, and the second the reverse.
%
% options.crossover_operator says which genes the draws in U, taken pair by pair, exchange:
%   'one-point'     in each variable of m genes, those after gene 1 + floor(u * (m - 1))
%   'two-point'     in each variable, those between two such cuts
%   'uniform'       each locus whose draw is below 0.5
%   'half-uniform'  of the loci in which the parents differ, the half with the smallest draws
% A locus is a gene, or a whole discrete variable. Where the others are cut, a discrete
% variable is exchanged if its first draw is below 0.5.

function children = crossover(u, genes, parents, model, options)
  children = genes(parents, :);
  differ = children(1:2:end, :) ~= children(2:2:end, :);
  u = reshape(u, [], size(differ, 1))';

  switch options.crossover_operator
    case 'one-point'
      exchanged = after_cut(u, model);
    case 'two-point'
      second = after_cut(u(:, 2:2:end), model) & ~model.is_discrete(model.gene_variable);
      exchanged = after_cut(u(:, 1:2:end), model) ~= second;
    case 'uniform'
      exchanged = u(:, model.gene_locus) < 0.5;
    case 'half-uniform'
      exchanged = half_of_differences(u, differ, model);
  end

  % To exchange a gene in which the parents differ is to flip it in both.
  flips = exchanged & differ;
  children = children ~= flips(ceil((1:numel(parents))' / 2), :);
end

function after = after_cut(u, model)
  % The genes after each variable's cut. A discrete one is cut before its genes or after them.
  cuts = 1 + floor(u .* (model.width - 1));
  cuts(:, model.is_discrete) = merge(u(:, model.is_discrete) < 0.5, 0, Inf);
  after = model.gene_position > cuts(:, model.gene_variable);
end

function exchanged = half_of_differences(keys, differ, model)
  locus_of_gene = sparse(1:numel(model.gene_locus), model.gene_locus, 1);
  differ = full(double(differ) * locus_of_gene) > 0;
  keys(~differ) = Inf;
  [~, by_key] = sort(keys, 2);
  [~, place] = sort(by_key, 2);
  exchanged = place(:, model.gene_locus) <= floor(sum(differ, 2) / 2);
end
