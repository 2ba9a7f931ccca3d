% mutated = disyunta.mutation(u, children, model, options)
%
% Stage 9: change one gene in M = round(options.mutation * 2P) of the 2P-by-L CHILDREN.
%
% U holds a key for each child and then a draw for each mutant, or nothing if M is 0. The
% children with the M smallest keys, by rising key, each flip gene floor(u * L), counted
% from 0. In a discrete variable that gene becomes the one that is set.

function mutated = mutation(u, children, model, options)
  mutated = children;
  [batch, gene_count] = size(children);
  mutant_count = round(options.mutation * batch);
  if mutant_count == 0
    return
  end
  [~, by_key] = sort(u(1:batch));
  mutants = by_key(1:mutant_count);
  genes = 1 + floor(u(batch + 1:end) * gene_count);

  % Clearing a discrete variable first makes the flip set its gene.
  if any(model.is_discrete)
    hit = model.gene_locus == reshape(model.gene_locus(genes), [], 1);
    cleared = hit & model.is_discrete(model.gene_variable);
    mutated(mutants, :) = mutated(mutants, :) & ~cleared;
  end
  at = mutants + batch * (genes - 1);
  mutated(at) = ~mutated(at);
end

%!shared model, children
%! variables = {struct('name', 'x', 'bounds', [0 3], 'decimals', 0), ...
%!              struct('name', 'd', 'type', 'discrete', 'values', [1 2])};
%! model = disyunta.prepare(struct('variables', {variables}, 'minimize', @(x) 0));
%! children = logical(ones(4, 1) .* [1 0, 1 0]);

%!assert(disyunta.mutation(zeros(0, 1), children, model, struct('mutation', 0.1)), children)

%!test  # children 3, 1 and 4 get genes 1, 4 and 3, the last of which is set already
%! u = [0.2 0.9 0.1 0.2, 0 0.8 0.5]';
%! assert(disyunta.mutation(u, children, model, struct('mutation', 0.625)), ...
%!        logical([1 0, 0 1; 1 0, 1 0; 0 0, 1 0; 1 0, 1 0]));
