% y = disyunta.math.max(a, b)
% y = disyunta.math.max(a, b, ...)
%
% The greatest of scalars and columns, element by element. It is NaN if any of them is, and the
% first of equal ones, which settles the sign of a zero.

function y = max(a, b, varargin)
  y = a;
  for other = [{b}, varargin]
    y = merge(other{1} > y | isnan(other{1}), other{1}, y);
  end
end

%!assert(disyunta.math.max(2, [1; NaN; 5; 5], [0; 9; NaN; 4]), [2; NaN; NaN; 5])
%!assert(1 ./ disyunta.math.max([0; -0], [-0; 0]), [Inf; -Inf])
