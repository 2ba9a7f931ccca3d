% Octave's rand, whose values are the draws of the user's stage while one runs.
%
% Octave's own reads the arguments, so every call form works. Seeding it is harmless, since no
% draw of a stage comes from its state.

function varargout = rand(varargin)
  is_draw = nargin == 0 || ~ischar(varargin{1}) || any(strcmp(varargin{1}, {'double', 'single'}));
  if ~is_draw
    [varargout{1:nargout}] = builtin('rand', varargin{:});
    return
  end
  r = builtin('rand', varargin{:});
  u = disyunta_draws('take', numel(r));
  if ~isempty(u)
    r(:) = u;
    r(r == 1) = 1 - eps('single') / 2;  % a single may have been rounded up
  end
  varargout = {r};
end
