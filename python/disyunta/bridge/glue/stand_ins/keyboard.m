% Octave's keyboard would wait for ever, since no one sees its prompt.

function keyboard(varargin)
  error('disyunta:keyboard', ...
        'the code calls keyboard, and no one can answer the debugger here: take that line out');
end
