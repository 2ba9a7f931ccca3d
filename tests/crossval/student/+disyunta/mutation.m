function mutated = mutation(u, children, model, options)
  mutated = mutate(children, options.mutation);
end
