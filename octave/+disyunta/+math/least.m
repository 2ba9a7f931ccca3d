% y = disyunta.math.least(a, b)
% y = disyunta.math.least(a, b, ...)
%
% The least of arrays that broadcast, element by element. It is NaN if any of them is,
% and the first of equal ones, which settles the sign of a zero.

function y = least(a, b, varargin)
  y = a;
  for other = [{b}, varargin]
    wins = other{1} < y | isnan(other{1});
    unit = ones(size(wins));
    y = merge(wins, other{1} .* unit, y .* unit);
  end
end

%!assert(disyunta.math.least(2, [1; NaN; 5; 5], [3; 0; NaN; 4]), [1; NaN; NaN; 2])
%!assert(disyunta.math.least([2 4], [1; 3]), [1 1; 2 3])
%!assert(1 ./ disyunta.math.least([0; -0], [-0; 0]), [Inf; -Inf])
