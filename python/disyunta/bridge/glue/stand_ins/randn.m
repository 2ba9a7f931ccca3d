% Octave's randn, whose use is noted. It is seeded anew for each call of a user's stage.

function varargout = randn(varargin)
  [varargout{1:nargout}] = builtin('randn', varargin{:});
  disyunta_draws('call', 'randn', varargin);
end
