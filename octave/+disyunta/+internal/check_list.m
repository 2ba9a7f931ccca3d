% GIVEN as a row of cells. A struct array, a lone handle and [] are lists too.

function list = check_list(given, place)
  if isempty(given)
    list = {};
  elseif isstruct(given)
    list = num2cell(given);
  elseif is_function_handle(given)
    list = {given};
  elseif iscell(given) && isvector(given)
    list = given;
  else
    disyunta.internal.refuse('%s must be a list in braces, {...}, not %s', place, ...
                             disyunta.internal.describe(given));
  end
  list = reshape(list, 1, []);
end
