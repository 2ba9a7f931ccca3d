% The run's stream of uniforms, with the number that each stage takes from it.
% It keeps its own state, so a user's function that calls rand does not disturb it.

function stream = open_stream(model, options)
  n = options.population;
  if n * numel(model.gene_locus) > 1e8
    disyunta.internal.refuse(['a population of %d with %d genes each is over the limit of ', ...
                              '100,000,000 genes: lower options.population or the decimals'], ...
                             n, numel(model.gene_locus));
  end
  loci = model.gene_locus(end);
  pairs = disyunta.internal.count_pairs(options);
  mutants = round(options.mutation * 2 * pairs);
  per_parent = merge(strcmp(options.selection, 'tournament'), options.tournament_size, 1);
  switch options.crossover_operator
    case 'one-point'
      per_pair = numel(model.width);
    case 'two-point'
      per_pair = 2 * numel(model.width);
    otherwise
      per_pair = loci;
  end

  stream.counts = struct('initialize', n * loci, 'selection', 2 * pairs * per_parent, ...
                         'crossover', pairs * per_pair, ...
                         'mutation', merge(mutants > 0, 2 * pairs + mutants, 0));
  stream.state = options.seed;
  stream.is_replay = ~isempty(options.draws);
  stream.buffer = options.draws(:);
  stream.used = 0;
end
