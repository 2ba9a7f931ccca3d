% A few words for a value, to end an error message.

function text = describe(value)
  if ischar(value) && isrow(value)
    text = ['"', value, '"'];
  elseif isnumeric(value) && isscalar(value)
    text = num2str(value, 15);
  else
    text = sprintf('a %s%d %s', sprintf('%d-by-', size(value, 1:ndims(value) - 1)), ...
                   size(value, ndims(value)), class(value));
  end
end
