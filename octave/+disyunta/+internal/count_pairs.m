% P, the pairs of parents in each generation.

function pairs = count_pairs(options)
  pairs = max(1, round(options.crossover * options.population / 2));
end
