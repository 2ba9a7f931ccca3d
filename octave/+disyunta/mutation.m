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
