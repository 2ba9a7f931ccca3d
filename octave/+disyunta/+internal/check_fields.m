% Check that GIVEN is one struct with no field outside KNOWN; add the missing ones as [].

function given = check_fields(given, known, place)
  if ~isstruct(given)
    disyunta.internal.refuse('%s must be a struct, not %s', place, ...
                             disyunta.internal.describe(given));
  elseif ~isscalar(given)
    disyunta.internal.refuse(['%s must be one struct, not %s array: a cell inside ', ...
                              'struct(...) needs double braces, {{...}}'], ...
                             place, disyunta.internal.describe(given));
  end
  present = isfield(given, known);
  if numfields(given) > nnz(present)
    unknown = setdiff(fieldnames(given), known);
    disyunta.internal.refuse('%s has the unknown field "%s"; its fields are %s', ...
                             place, unknown{1}, strjoin(known, ', '));
  end
  for name = known(~present)
    given.(name{1}) = [];
  end
end
