% Run the user's program for compare. An error goes to the file failure: its message, and before
% it a line with the file and line of each call that led to it.

function disyunta_compare()
  job = disyunta_job();
  go_home = onCleanup(@() cd(getenv('DISYUNTA_FOLDER')));
  warning('off', 'Octave:shadowed-function');
  rand('twister', job.seed);
  randn('twister', job.seed);
  % The bridge has an input and a pause of its own, which would come before any on the path.
  kernel = fileparts(which('_make_figures'));
  rmpath(kernel);
  put_back = onCleanup(@() addpath(kernel));
  addpath(job.paths{:});
  cd(job.home);
  values = struct2cell(job.given);
  try
    outputs = cell(1, job.outputs);
    if job.is_script
      run_script(job.given);
    else
      [outputs{:}] = feval(job.name, values{:});
    end
    disyunta_note(0, outputs);
  catch failure
    if strcmp(failure.identifier, 'disyunta:exit')
      disyunta_note(0, {});
    else
      write_failure(failure, job.files);
    end
  end
end

function run_script(given)
  evalin('base', 'clear');
  cellfun(@(name, value) assignin('base', name, value), fieldnames(given), struct2cell(given));
  evalin('base', 'source(disyunta_job().files{1})');
end

function write_failure(failure, files)
  file = fopen(fullfile(getenv('DISYUNTA_FOLDER'), 'failure'), 'w');
  for frame = failure.stack(:)'
    known = find(strcmp(frame.file, files));
    if ~isempty(known) && frame.line > 0
      fprintf(file, '%d %d ', known - 1, frame.line);
    end
  end
  fprintf(file, '\n%s', failure.message);
  fclose(file);
end
