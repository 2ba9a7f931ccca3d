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

%!test  # Table 4.20
%! cumulative = [150 289 417 533 639 733 817 889 950 1000]' / 1000;
%! u = [0.087 0.355 0.441 0.902 0.768 0.757]';
%! parents = disyunta.selection(u, [6 10 7 9 8 1 5 3 2 4]', cumulative, disyunta.settings());
%! assert(parents', [6 7 9 2 5 5]);

%!assert(disyunta.selection([0.5; 0.95], [7; 8; 9], [0.5; 0.7; 0.9], disyunta.settings()), [8; 9])

%!test
%! options = disyunta.settings(struct('selection', 'tournament'));
%! assert(disyunta.selection([0.9; 0.4; 0.1; 0.7], [7; 8; 9], [], options), [8; 7]);
