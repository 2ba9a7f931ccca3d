% Run every test block of the package: octave --no-history --norc --quiet octave/run_tests.m
% The exit status is 1 if a test fails, or if there are none.

root = fileparts(mfilename('fullpath'));
warning('off', 'Octave:shadowed-function');  % Octave 7 mistakes disyunta.psi for psi
addpath(root);

passed = 0;
failed = 0;
folders = {fullfile(root, '+disyunta')};
while ~isempty(folders)
  for name = readdir(folders{1})'
    file = fullfile(folders{1}, name{1});
    if name{1}(1) == '+'
      folders{end + 1} = file;
    elseif endsWith(file, '.m') && ~isempty(regexp(fileread(file), '^%!', 'once', 'lineanchors'))
      [good, total, ~, ~, skipped, skipped_at_run_time] = test(file, 'quiet', stdout);
      passed = passed + good;
      failed = failed + total - good + skipped + skipped_at_run_time;
    end
  end
  folders(1) = [];
end

printf('octave: %d passed, %d failed\n', passed, failed);
exit(double(failed > 0 || passed == 0));
