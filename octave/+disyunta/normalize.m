% normalized = disyunta.normalize(rows)
% [normalized, quotients] = disyunta.normalize(rows)
%
% Stage 3: scale the violations in the B-by-R ROWS to [0, 1].
%
% Each column is divided by the absolute value of its maximum, or by 1 if that is 0, and
% whatever is not positive becomes 0. NaN and infinite values stay out of the maximum and
% become 1. A violation never becomes 0, however small its quotient.
%
% QUOTIENTS are the values before any becomes 0, as Tables 4.13 to 4.16 show them.

function [normalized, quotients] = normalize(rows)
  undefined = ~isfinite(rows);
  rows(undefined) = NaN;  % max skips NaN

  divisor = abs(max(rows, [], 1));
  divisor(divisor == 0) = 1;
  quotients = rows ./ divisor;

  normalized = max(quotients, 2^-1074);
  normalized(rows <= 0) = 0;
  normalized(undefined) = 1;
end

%!test  # Tables 4.13 and 4.14, with their negatives clipped
%! [~, ~, s] = disyunta.internal.worked_example();
%! assert(s.normalized(:, 1:3), zeros(10, 3));
%! assert(s.normalized(:, 4:6)', [0 0 0 1 0 0 0 0 0 0
%!                                0.91 0.19 0.23 0 0.91 0 1 0.37 0.30 0
%!                                1 0 0 0 0 0 0 1 1 0], 0.005);

%!assert(disyunta.normalize([NaN -Inf; Inf NaN; 1 -1; 4 -2]), [1 1; 1 1; 0.25 0; 1 0])
%!assert(disyunta.normalize([1e-300; 1e300]), [2^-1074; 1])
%!assert(1 ./ disyunta.normalize([-0 -1; -3 -2]), Inf(2))
%!assert(disyunta.normalize(zeros(2, 0)), zeros(2, 0))
