% normalized = disyunta.normalize(rows)
%
% Stage 3: scale the violations in the B-by-R ROWS to [0, 1].
%
% Each column is divided by the absolute value of its maximum, or by 1 if that is 0, and
% whatever is not positive becomes 0. NaN and infinite values stay out of the maximum and
% become 1. A violation never becomes 0, however small its quotient.

function normalized = normalize(rows)
  undefined = ~isfinite(rows);
  rows(undefined) = 0;

  % Only violations outlast the clipping, and a column that has one has a positive maximum.
  normalized = max(rows ./ max(rows, [], 1), 2^-1074);
  normalized(rows <= 0) = 0;
  normalized(undefined) = 1;
end
