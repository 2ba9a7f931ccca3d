% A handle of the function NAME in a FOLDER, whatever that name means on the path, and its FILE.

function [handle, file] = disyunta_handle(folder, name)
  persistent known
  if ~isfield(known, name)
    mlock();
    % Octave must forget the name before and after, as another function may have it too.
    clear('-f', name);
    home = cd(folder);
    go_home = onCleanup(@() cd(home));
    handle = str2func(name);
    known.(name) = {handle, functions(handle).file};
    clear('-f', name);
  end
  [handle, file] = known.(name){:};
end
