% y = disyunta.math.total(batch, count, order, block, ...)
%
% COUNT sums of many terms, from left to right, at each of a BATCH of points: BATCH-by-COUNT.
%
% Each BLOCK holds terms side by side, COUNT columns for each, with a row for each point or one
% for all. The terms are added in ORDER, which indexes them across the blocks.

function y = total(batch, count, order, varargin)
  for b = find(cellfun('size', varargin, 1) ~= batch)
    varargin{b} = repmat(varargin{b}, batch, 1);
  end
  terms = reshape([varargin{:}], batch * count, []);
  if ~issorted(order)
    terms = terms(:, order);
  end
  y = sum(terms, 2);

  % Octave's sum starts from +0, but terms that are all -0 add up to -0.
  zero = find(y == 0);
  y(zero(all(signbit(terms(zero, :)), 2))) = -0;
  y = reshape(y, batch, []);
end

%!assert(disyunta.math.total(2, 1, [1 3 2], [1e16 -1e16], [1; 2]), [0; 2])
%!assert(disyunta.math.total(1, 2, [1 2], [1 2, 10 20]), [11 22])
%!assert(1 ./ disyunta.math.total(2, 1, [1 2], [-0 -0; -0 0]), [-Inf; Inf])
