% Check problem.variables, and return the fields of the model that describe them and their genes.

function model = lay_out_genes(variables)
  variables = disyunta.internal.check_list(variables, 'problem.variables');
  if isempty(variables)
    disyunta.internal.refuse('problem.variables needs at least one variable');
  end
  for v = 1:numel(variables)
    variables{v} = check_variable(variables{v}, sprintf('problem.variables{%d}', v));
  end
  variables = [variables{:}];
  model.variable_names = {variables.name};
  disyunta.internal.check_unique(model.variable_names, 'variables');

  model.is_discrete = strcmp({variables.type}, 'discrete');
  model.is_whole = ~model.is_discrete & ~strcmp({variables.type}, 'continuous');
  model.values = {variables.values};
  model.lower = [variables.lower];
  model.upper = [variables.upper];
  model.width = [variables.width];
  model.step = (model.upper - model.lower) ./ (2.^model.width - 1);
  model.step(model.is_discrete) = 0;

  [owner, position, model.first_gene] = disyunta.internal.spread(model.width);
  discrete = model.is_discrete(owner);
  model.gene_variable = owner;
  model.gene_position = position;
  model.gene_locus = cumsum(~discrete | position == 1);
  weights = merge(discrete, position, 2.^(model.width(owner) - position));
  model.gene_weight = sparse(1:numel(owner), owner, weights);
  model.gene_parts = split_genes(model);
end

function parts = split_genes(model)
  % The genes of up to 100 variables at a time, with their block of gene_weight.
  parts = struct('first', {}, 'last', {}, 'weight', {});
  for v = 1:100:numel(model.width)
    own = v:min(v + 99, numel(model.width));
    first = model.first_gene(v);
    last = first + sum(model.width(own)) - 1;
    parts(end + 1) = struct('first', first, 'last', last, ...
                            'weight', model.gene_weight(first:last, own));
  end
end

function variable = check_variable(given, place)
  known = {'name', 'type', 'bounds', 'decimals', 'values'};
  given = disyunta.internal.check_fields(given, known, place);
  name = disyunta.internal.check_name(given.name, place);
  place = sprintf('variable "%s"', name);
  types = {'continuous', 'integer', 'binary', 'discrete'};
  type = disyunta.internal.check_word(given.type, types, ['the type of ', place]);

  if strcmp(type, 'discrete')
    values = check_values(given, place);
    bounds = values([1, end]);
    width = numel(values);
  else
    values = [];
    bounds = check_bounds(given, type, place);
    width = count_genes(bounds, given.decimals, place);
  end
  variable = struct('name', name, 'type', type, 'values', values, ...
                    'lower', bounds(1), 'upper', bounds(2), 'width', width);
end

function values = check_values(given, place)
  if ~isempty(given.bounds) || ~isempty(given.decimals)
    disyunta.internal.refuse('%s is discrete: it takes values, not bounds or decimals', place);
  elseif ~are_finite_numbers(given.values)
    disyunta.internal.refuse('%s needs values: a vector of finite numbers', place);
  end
  values = sort(full(double(given.values(:)')));
  if any(diff(values) == 0)
    disyunta.internal.refuse('%s lists one of its values twice', place);
  end
end

function bounds = check_bounds(given, type, place)
  bounds = given.bounds;
  if strcmp(type, 'binary') && isempty(bounds)
    bounds = [0, 1];
  end
  if ~isempty(given.values)
    disyunta.internal.refuse('%s has values, so its type must be ''discrete''', place);
  elseif ~are_finite_numbers(bounds) || numel(bounds) ~= 2
    disyunta.internal.refuse('%s needs bounds: two finite numbers, [lower upper]', place);
  end
  bounds = full(double(bounds(:)'));
  if bounds(1) > bounds(2)
    disyunta.internal.refuse('the bounds of %s are reversed: write [%.15g %.15g]', ...
                             place, bounds([2, 1]));
  elseif strcmp(type, 'binary') && any(bounds ~= [0, 1])
    disyunta.internal.refuse('%s is binary: its bounds can only be [0 1]', place);
  elseif strcmp(type, 'integer') && any(bounds ~= floor(bounds))
    disyunta.internal.refuse('%s is an integer: its bounds must be whole numbers', place);
  end
end

function width = count_genes(bounds, decimals, place)
  if isempty(decimals)
    decimals = 4;
  end
  decimals = disyunta.internal.check_number(decimals, 0, 308, true, ['the decimals of ', place]);
  scale = str2double(sprintf('1e%d', decimals));  % 10^23 is not the double nearest 1e23
  steps = ceil((bounds(2) - bounds(1)) * scale - 1e-9);
  width = find(steps <= 2.^(1:52) - 1, 1);
  if isempty(width)
    disyunta.internal.refuse(['%s needs more than 52 genes: narrow its bounds, or give it ', ...
                              'fewer than %d decimals'], place, decimals);
  end
end

function yes = are_finite_numbers(given)
  yes = isnumeric(given) && isreal(given) && isvector(given) && ~isempty(given) && ...
        all(isfinite(given));
end
