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
  cuts = int8(cuts);  % a byte each is quick to spread, and only a discrete variable can overflow it
  after = int8(model.gene_position) > cuts(:, model.gene_variable);
end

function exchanged = half_of_differences(keys, differ, model)
  locus_of_gene = sparse(1:numel(model.gene_locus), model.gene_locus, 1);
  differ = full(double(differ) * locus_of_gene) > 0;
  keys(~differ) = Inf;
  [~, by_key] = sort(keys, 2);
  [~, place] = sort(by_key, 2);
  exchanged = place(:, model.gene_locus) <= floor(sum(differ, 2) / 2);
end

%!test  # Tables 4.21 to 4.23
%! [problem, genes] = disyunta.internal.worked_example();
%! u = ([5 2 6 7 4 5]' - 0.5) / 7;
%! children = disyunta.crossover(u, genes, [6 7 9 2 5 5]', disyunta.prepare(problem), ...
%!                               disyunta.settings());
%! assert(children, ['0010010001110011'; '1101000001011101'; '0110110100011111'
%!                   '0101110110001111'; '1100011011101001'; '1100011011101001'] == '1');

%!function child = first_child(operator, u)
%!  variables = {struct('name', 'x', 'bounds', [0 31], 'decimals', 0), ...
%!               struct('name', 'd', 'type', 'discrete', 'values', [1 2])};
%!  model = disyunta.prepare(struct('variables', {variables}, 'minimize', @(x) 0));
%!  children = disyunta.crossover(u', logical([0 0 0 0 0, 1 0; 0 1 1 1 1, 0 1]), [1; 2], model, ...
%!                                struct('crossover_operator', operator));
%!  assert(children(1, :) ~= children(2, :), logical([0 1 1 1 1, 1 1]));
%!  child = double(children(1, :));
%!endfunction

%!assert(first_child('one-point', [0.5 0.49]), [0 0 0 1 1, 0 1])
%!assert(first_child('one-point', [0.99 0.5]), [0 0 0 0 1, 1 0])
%!assert(first_child('two-point', [0.8 0.3 0.1 0.1]), [0 0 1 1 0, 0 1])
%!assert(first_child('two-point', [0.3 0.3 0.9 0.1]), [0 0 0 0 0, 1 0])
%!assert(first_child('uniform', [0 0.1 0.5 0.9 0.2 0.3]), [0 1 0 0 1, 0 1])
%!assert(first_child('half-uniform', [0 0.9 0.7 0.7 0.8 0.6]), [0 0 1 0 0, 0 1])
