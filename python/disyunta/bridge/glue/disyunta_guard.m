% Keep a user's addpath, rmpath, pkg load or cd from putting other stages in place of theirs.
%
%   disyunta_guard('mend')   put the harness's folders back in front, if they are not
%   disyunta_guard('check')  raise an error if they are not: other code may have run already
%
% A folder of helpers that the user adds stays where it is.

function disyunta_guard(action)
  persistent home names folders approved
  if isempty(home)
    mlock();
    home = getenv('DISYUNTA_FOLDER');
    named = @(k) getenv(sprintf('DISYUNTA_PATH%d', k));
    names = arrayfun(named, str2double(getenv('DISYUNTA_PATHS')):-1:1, 'UniformOutput', false);
    folders = resolved(names);
  end
  if strcmp(approved, [pwd(), path()])
    return
  end

  has_stages = @(each) cellfun(@(folder) isfolder([folder, '/+disyunta']), each);
  found = resolved([{pwd()}, ostrsplit(path(), pathsep())]);
  due = folders(has_stages(folders));
  rivals = found(has_stages(found));
  if ~all(ismember(folders, found)) || ~isequal(rivals(1:numel(due)), due)
    if strcmp(action, 'check')
      error('disyunta:shadowed', ...
            ['code outside your stages changed the path (addpath, rmpath, pkg load or cd), so ', ...
             'that others may have run in place of yours: take that line out\n']);
    end
    cd(home);
    warning('off', 'Octave:shadowed-function', 'local');
    addpath(names{:});
  end
  approved = [pwd(), path()];
end

function folders = resolved(names)
  folders = unique(cellfun(@canonicalize_file_name, names, 'UniformOutput', false), 'stable');
  folders = reshape(folders, 1, []);
end
