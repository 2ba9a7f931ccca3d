% Octave's rand, whose values are the draws of the user's stage while one runs.
%
% Each stand-in calls the real function first, which reads the arguments: so every call form works,
% and what it refuses is refused. No draw of a stage comes from its state.

function varargout = rand(varargin)
  [varargout{1:nargout}] = builtin('rand', varargin{:});
  if disyunta_draws('call', 'rand', varargin)
    r = varargout{1};
    r(:) = disyunta_draws('take', numel(r));
    r(r == 1) = 1 - eps('single') / 2;  % a single may have been rounded up
    varargout = {r};
  end
end
