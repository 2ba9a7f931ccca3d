% Call the user's file for a STAGE, in their FOLDER +disyunta, with rand served from the draws U.

function varargout = disyunta_serve(folder, stage, u, varargin)
  persistent handles
  if ~isfield(handles, stage)
    mlock();
    handles.(stage) = handle_of(folder, stage);
  end
  theirs = handles.(stage);
  outer = disyunta_draws('begin', u);
  finish = onCleanup(@() disyunta_draws('end', stage, outer));
  [varargout{1:nargout}] = theirs(varargin{:});
end

function handle = handle_of(folder, stage)
  % The name disyunta.STAGE leads here, so the file is reached from inside its folder. Octave must
  % forget the bare name before and after, as the user may have a helper that has it too.
  clear('-f', stage);
  home = cd(folder);
  go_home = onCleanup(@() cd(home));
  handle = str2func(stage);
  clear('-f', stage);
end
