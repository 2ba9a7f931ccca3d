% y = disyunta.math.power(a, b)
%
% The C library's pow(a, b) for each element of the scalars or columns A and B. A negative
% number to a fractional power is NaN, never complex.

function y = power(a, b)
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
