% y = disyunta.math.chain(operators, a, b, ...)
%
% Combine arrays from left to right, element by element. OPERATORS has one of
% + - * / for each operand after the first: chain('+-', a, b, c) is (a + b) - c. It serves
% for sums with more terms than Octave can nest in one expression.

function y = chain(operators, y, varargin)
  if ~ischar(operators) || numel(operators) ~= numel(varargin)
    disyunta.internal.refuse('chain needs an operator for each operand after the first');
  end
  for k = 1:numel(operators)
    switch operators(k)
      case '+'
        y = y + varargin{k};
      case '-'
        y = y - varargin{k};
      case '*'
        y = y .* varargin{k};
      case '/'
        y = y ./ varargin{k};
      otherwise
        disyunta.internal.refuse('chain takes the operators + - * /, not "%s"', operators(k));
    end
  end
end

%!assert(disyunta.math.chain('+-+', 1, [1e16; 2], 1e16, 3), [3; 3 - 1e16 + 3])
%!assert(disyunta.math.chain('/*', [6; 9], 3, [2; 4]), [4; 12])
%!error <an operator for each> disyunta.math.chain('++', 1, 2)
%!error <not "\^"> disyunta.math.chain('^', 1, 2)
