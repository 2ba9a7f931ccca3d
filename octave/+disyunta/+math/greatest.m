% y = disyunta.math.greatest(a, b)
% y = disyunta.math.greatest(a, b, ...)
%
% The greatest of arrays that broadcast, element by element. It is NaN if any of them is,
% and the first of equal ones, which settles the sign of a zero.

function y = greatest(a, b, varargin)
  y = a;
  for other = [{b}, varargin]
    wins = other{1} > y | isnan(other{1});
    unit = ones(size(wins));
    y = merge(wins, other{1} .* unit, y .* unit);
  end
end

%!assert(disyunta.math.greatest(2, [1; NaN; 5; 5], [0; 9; NaN; 4]), [2; NaN; NaN; 5])
%!assert(disyunta.math.greatest([2 4], [1; 3]), [2 4; 3 4])
%!assert(1 ./ disyunta.math.greatest([0; -0], [-0; 0]), [Inf; -Inf])
