function pop = mutate(pop, rate)
rand('state', sum(100*clock));
for victim = randperm(rows(pop), round(rate*rows(pop)))
    spot = randi(columns(pop));
    pop(victim, spot) = ~pop(victim, spot);
end
