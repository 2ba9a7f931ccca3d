% Lay lists of the given COUNTS end to end. Return each item's list (OWNER) and its POSITION
% there, and each list's FIRST item. All are rows.

function [owner, position, first] = spread(counts)
  first = cumsum(counts, 2) - counts + 1;
  items = 1:sum(counts);
  owner = lookup(first, items);
  position = items - first(owner) + 1;
end
