% Raise the error for bad input. The arguments are those of sprintf.

function refuse(template, varargin)
  % The closing newline keeps Octave from printing a traceback.
  error('disyunta:input', [template, '\n'], varargin{:});
end
