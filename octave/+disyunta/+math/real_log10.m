% y = disyunta.math.real_log10(a)
%
% The base-10 logarithm of each element of A: NaN, never complex, where it is negative.

function y = real_log10(a)
  a(a < 0) = NaN;
  y = log10(a);
end

%!assert(disyunta.math.real_log10([1000; -1; 0]), [3; NaN; -Inf])
