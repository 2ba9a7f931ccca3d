% parents = disyunta.selection(u, order, cumulative, options)
%
% Stage 7: pick the 2P-by-1 PARENTS (father, mother, father, ...) as indices into the
% population, from the ORDER and the CUMULATIVE probabilities of the ranking.
%
% Each draw in U picks the first place whose cumulative probability is above it, or else the
% last. When options.selection is 'tournament', each parent takes options.tournament_size
% draws, each names the place floor(u * N), counted from 0, and the best of them wins.

function parents = selection(u, order, cumulative, options)
  n = numel(order);
  if strcmp(options.selection, 'tournament')
    entrants = reshape(1 + floor(u * n), options.tournament_size, []);
    places = min(entrants, [], 1)';
  else
    places = min(1 + lookup(cumulative, u), n);
  end
  parents = order(places);
end
