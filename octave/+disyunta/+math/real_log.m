% y = disyunta.math.real_log(a)
%
% The natural logarithm of each element of A: NaN, never complex, where it is negative.

function y = real_log(a)
  a(a < 0) = NaN;
  y = log(a);
end

%!assert(disyunta.math.real_log([1; -1; -0; 3]), [0; NaN; -Inf; log(3)])
