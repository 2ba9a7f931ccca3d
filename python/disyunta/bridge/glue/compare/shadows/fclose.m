% Octave's fclose, whose 'all' spares the files to which the program's events go.

function status = fclose(file)
  if ischar(file) && strcmp(file, 'all')
    job = disyunta_job();
    arrayfun(@(each) builtin('fclose', each), setdiff(fopen('all'), [job.events, job.draws]));
    status = 0;
  else
    status = builtin('fclose', file);
  end
end
