% Octave's randperm as the order of N draws, the smallest first, or the first M of that order.

function order = randperm(n, m)
  if nargin < 2
    m = n;
  end
  if ~isscalar(n) || ~isscalar(m) || n ~= fix(n) || m ~= fix(m) || m < 0 || m > n
    error('randperm: N and M must be whole numbers, with 0 <= M <= N');
  end
  [~, order] = sort(rand(1, n));
  order = order(1, 1:m);
end
