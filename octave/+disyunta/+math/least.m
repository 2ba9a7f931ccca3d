% y = disyunta.math.least(a, b)
% y = disyunta.math.least(a, b, ...)
%
% The least of scalars and columns, element by element. It is NaN if any of them is, and the
% first of equal ones, which settles the sign of a zero.

function y = least(a, b, varargin)
  y = a;
  for other = [{b}, varargin]
    y = merge(other{1} < y | isnan(other{1}), other{1}, y);
  end
end

%!assert(disyunta.math.least(2, [1; NaN; 5; 5], [3; 0; NaN; 4]), [1; NaN; NaN; 2])
%!assert(1 ./ disyunta.math.least([0; -0], [-0; 0]), [Inf; -Inf])
