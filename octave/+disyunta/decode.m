% x = disyunta.decode(genes, model)
%
% Stage 1 (eqs. 4.2 to 4.4): the B-by-V variables that the B-by-L GENES spell.
%
% A variable's genes, the first one highest, are a whole number k of steps up from its lower
% bound. Integers and binaries are then rounded. A discrete variable takes the value whose
% gene is set.

function x = decode(genes, model)
  k = count_steps(genes, model);
  x = min(model.lower + model.step .* k, model.upper);
  x(:, model.is_whole) = round(x(:, model.is_whole)) + 0;  % adding 0 turns -0 into +0
  for v = find(model.is_discrete)
    x(:, v) = model.values{v}(k(:, v));
  end
end

function k = count_steps(genes, model)
  % Sums of whole numbers below 2^52 are exact, so the order of these products cannot matter.
  % A long chromosome is read in parts, which stay in the processor's cache as doubles.
  k = cell(size(model.gene_parts));
  for p = 1:numel(k)
    part = model.gene_parts(p);
    k{p} = double(genes(:, part.first:part.last)) * part.weight;
  end
  k = full([k{:}]);
end

%!test  # Table 4.7, which cuts x to two decimals
%! [problem, genes] = disyunta.internal.worked_example();
%! x = disyunta.decode(genes, disyunta.prepare(problem));
%! assert(floor(100 * x(:, 1))', [156 72 77 21 155 25 166 93 85 27]);
%! assert(x(:, 2)', [0 1 2 2 2 1 1 0 0 1]);

%!test  # a discrete value, a fixed variable, and an integer that is +0
%! variables = {struct('name', 'd', 'type', 'discrete', 'values', [6 2 3]), ...
%!              struct('name', 'a', 'bounds', [7 7]), ...
%!              struct('name', 'n', 'type', 'integer', 'bounds', [-1 1], 'decimals', 0)};
%! model = disyunta.prepare(struct('variables', {variables}, 'minimize', @(x) 0));
%! x = disyunta.decode(logical([0 0 1, 1, 0 1; 1 0 0, 0, 1 1]), model);
%! assert(x, [6 7 0; 2 7 1]);
%! assert(1 / x(1, 3), Inf);
