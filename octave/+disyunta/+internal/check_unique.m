% Refuse a name that two of the THINGS share.

function check_unique(names, things)
  names = sort(names);
  repeated = find(strcmp(names(1:end - 1), names(2:end)), 1);
  if ~isempty(repeated)
    disyunta.internal.refuse('two %s are named "%s"', things, names{repeated});
  end
end
