% y = disyunta.math.log(a)
%
% The natural logarithm of each element of A: NaN, never complex, where it is negative.

function y = log(a)
  a(a < 0) = NaN;
  y = log(a);
end
