% Octave's randperm as the order of N draws, the smallest first, or the first M of that order.

function order = randperm(varargin)
  order = builtin('randperm', varargin{:});
  if disyunta_draws('call', 'randperm', varargin)
    [~, whole] = sort(disyunta_draws('take', double(varargin{1}(1))));
    order(:) = whole(1:numel(order));
  end
end
