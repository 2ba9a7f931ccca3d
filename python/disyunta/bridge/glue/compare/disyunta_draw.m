% Call the real random function NAME, and report what it drew, with the user's line that asked.
%
% The event's site is the number of the file. Its doubles are the number of the function, the
% line, two of the first argument or NaN, and the encoded draws.

function varargout = disyunta_draw(name, varargin)
  persistent job is_inside
  if isempty(job)
    mlock();
    [job, is_inside] = deal(disyunta_job(), false);
  end
  if is_inside  % the real randi's calls of rand are no draws of the program's
    varargout = {builtin(name, varargin{:})};
    return
  elseif strcmp(name, 'randi')
    is_inside = true;
    try
      varargout = {job.randi(varargin{:})};
    catch failure
      is_inside = false;
      rethrow(failure);
    end
    is_inside = false;
  elseif nargin > 1 && ischar(varargin{1}) && ~any(strcmp(varargin{1}, {'double', 'single'}))
    [varargout{1:nargout}] = builtin(name, varargin{:});
    return
  else
    varargout = {builtin(name, varargin{:})};
  end
  report(job, name, [varargin, {0}], varargout{1});
end

function report(job, name, given, drawn)
  file = 1;
  line = 0;
  for frame = dbstack(3)'
    known = find(strcmp(frame.file, job.files));
    if ~isempty(known)
      file = known;
      line = frame.line;
      break
    end
  end
  limits = [double(given{1}(:)'), NaN, NaN];
  numbers = [find(strcmp(name, job.random)), line, limits(1:2), encoded(double(drawn))];
  fwrite(job.draws, [file - 1, 8 * numel(numbers), 0, numbers], 'double');
  fflush(job.draws);
end
