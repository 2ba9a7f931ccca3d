% Call the user's file for a STAGE, in their FOLDER +disyunta, with rand served from the draws U.

function varargout = disyunta_serve(folder, stage, u, varargin)
  [theirs, file] = disyunta_handle(folder, stage);
  guard = @disyunta_guard;  % found now, as the stage may take it off the path
  guard('check');
  outer = disyunta_draws('begin', u);
  at_last = onCleanup(@() finish(guard, stage, outer));
  [varargout{1:nargout}] = theirs(varargin{:});
  if ~strcmp(functions(theirs).file, file)
    error('disyunta:shadowed', '%s ran in place of your %s, since the path was changed', ...
          functions(theirs).file, stage);
  end
end

function finish(guard, stage, outer)
  guard('mend');
  disyunta_draws('end', stage, outer);
end
