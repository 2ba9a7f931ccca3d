function parents = selection(u, order, cumulative, options)
  parents = arrayfun(@(~) spin(order, cumulative), u);
end
