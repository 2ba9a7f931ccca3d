% help NAME
%
% Octave's help finds the package disyunta but does not read its Contents.m. This method for
% text does, and hands every other NAME to Octave's own function.

function varargout = help(varargin)
  if ~isequal(varargin, {'disyunta'})
    [varargout{1:nargout}] = builtin('help', varargin{:});
    return
  end
  library = fileparts(fileparts(mfilename('fullpath')));
  text = get_help_text_from_file(fullfile(library, '+disyunta', 'Contents.m'));
  if nargout > 0
    varargout = {text};
  else
    puts(text);
  end
end
