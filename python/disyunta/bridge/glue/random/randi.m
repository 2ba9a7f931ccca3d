% Octave's randi with one draw for each value: low + floor(u * (high - low + 1)).

function r = randi(bounds, varargin)
  if nargin < 1 || ~isnumeric(bounds) || isempty(bounds) || any(bounds(:) ~= fix(bounds(:)))
    error('randi: IMIN and IMAX must be integer bounds');
  end
  if isscalar(bounds)
    bounds = [1, double(bounds)];
  end
  low = double(bounds(1));
  high = double(bounds(2));
  if high < low
    error('randi: there is no integer from %d to %d', low, high);
  end
  if nargin > 1 && ischar(varargin{end})
    r = cast(randi(bounds, varargin{1:end - 1}), varargin{end});
  else
    r = low + floor(rand(varargin{:}) * (high - low + 1));
  end
end
