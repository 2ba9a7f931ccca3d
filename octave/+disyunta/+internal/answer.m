% The index of the answer in the population of RECORD, and its status.

function [best, status] = answer(record)
  [least, best] = min(record.scores.infeasibility);
  if least == 0
    best = record.order(1);
    status = 'feasible';
  else
    status = 'no-feasible-point';
  end
end
