% Check the NAME of the struct at PLACE. It may be empty only if there is a FALLBACK.

function name = check_name(name, place, fallback)
  if isempty(name) && nargin > 2
    name = fallback;
  elseif isempty(name)
    disyunta.internal.refuse('%s needs a name', place);
  elseif ~ischar(name) || ~isrow(name)
    disyunta.internal.refuse('%s.name must be text, not %s', place, ...
                             disyunta.internal.describe(name));
  end
end
