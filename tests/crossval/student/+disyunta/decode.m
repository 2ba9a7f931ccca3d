function x = decode(genes, model)
  for i = 1:rows(genes), x(i, :) = bin2real(genes(i, :), model.lower, model.upper, model.width); end
end
