% y = disyunta.math.real_power(a, b)
%
% The C library's pow(a, b) for each element of A and B, which broadcast. A negative number
% to a fractional power is NaN, never complex.

function y = real_power(a, b)
  % Octave's .^ is plain pow only for operands of one size and bases that are not negative.
  unit = ones(size(a + b));
  a = a .* unit;
  b = b .* unit;
  y = abs(a).^b;

  whole = b == floor(b);
  negative = signbit(a) & whole & b / 2 ~= floor(b / 2);
  y(negative) = -y(negative);
  y(a < 0 & isfinite(a) & ~whole) = NaN;
end

%!assert(disyunta.math.real_power([0.3; -0.3], 3), [1; -1] * 0.026999999999999996)  # not x * x * x
%!assert(disyunta.math.real_power([-8; 4; -Inf], 0.5), [NaN; 2; Inf])
%!assert(disyunta.math.real_power(-1, [2^40 + 1; 1e300; Inf; NaN; 0]), [-1; 1; 1; NaN; 1])
%!assert(disyunta.math.real_power([-0; -2; NaN; 1], [-1; -Inf; 0; NaN]), [-Inf; 0; 1; 1])
