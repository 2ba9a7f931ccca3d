function children = crossover(u, genes, parents, model, options)
  for i = 1:2:numel(parents), children(i:i + 1, :) = mate(genes(parents(i), :), genes(parents(i + 1), :), model.width); end
end
