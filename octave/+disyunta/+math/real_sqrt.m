% y = disyunta.math.real_sqrt(a)
%
% The square root of each element of A: NaN, never complex, where it is negative.

function y = real_sqrt(a)
  a(a < 0) = NaN;
  y = sqrt(a);
end

%!assert(disyunta.math.real_sqrt([4; -1; 0; -Inf]), [2; NaN; 0; NaN])
