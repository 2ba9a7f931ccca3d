% disyunta_bridge(task, options, plan)
%
% Do a TASK for Python on the problem in job/problem.m. Tables are read from job/in1, job/in2, ...
% and written to job/out1, job/out2, ...; an error goes to job/error.
%
%   'run'      write the result of a run
%   'observe'  write each generation's record, then the result. An input holds the draws.
%   'stages'   for each input, make the calls in PLAN on it and write their outputs

function disyunta_bridge(task, options, plan)
  home = pwd();
  job = fullfile(home, 'job');
  go_home = onCleanup(@() cd(home));
  warning('off', 'disyunta:turnedRound');
  disyunta_draws('tally');  % an abandoned job may have left one
  guard = @disyunta_guard;
  guard('mend');
  try
    source(fullfile(job, 'problem.m'));
    switch task
      case 'run'
        run_quietly(job, options);
      case 'observe'
        observe(job, options);
      case 'stages'
        call_stages(job, disyunta_problem(), options, plan);
    end
  catch failure
    guard('mend');
    file = fopen(fullfile(job, 'error'), 'w');
    if file >= 0
      fprintf(file, '%s\n%s', failure.identifier, describe_error(failure));
      fclose(file);
    end
  end
end

function run_quietly(job, options)
  % A byte for each generation tells Python that the run is alive.
  pulse = fopen(fullfile(job, 'pulse'), 'w');
  close_pulse = onCleanup(@() fclose(pulse));
  options.observer = @(record) fputs(pulse, '.') + fflush(pulse);
  write_result(job, 1, disyunta.run(disyunta_problem(), options));
end

function observe(job, options)
  if isfile(fullfile(job, 'in1'))
    options.draws = read_tables(fullfile(job, 'in1')).draws;
  end
  write_record();
  options.observer = @(record) write_record(job, record);
  result = disyunta.run(disyunta_problem(), options);
  write_result(job, write_record() + 1, result);
end

function count = write_record(job, record)
  % With no arguments, return how many records were written and start again.
  persistent written
  if nargin == 0
    [count, written] = deal(written, 0);
  else
    written = written + 1;
    [names, values] = flatten(rmfield(record, 'generation'), '');
    [names, values] = with_tally(names, values);
    write_tables(job, written, names, values);
  end
end

function [names, values] = flatten(record, prefix)
  % The fields of a record under dotted names, such as breeding.scores.psi.
  names = fieldnames(record);
  values = struct2cell(record);
  nested = strcmp(names, 'scores') | strcmp(names, 'breeding');
  if ~isempty(prefix)
    names = regexprep(names, '^(.)', [prefix, '$1']);
  end
  for k = find(nested & cellfun('isclass', values, 'struct'))'
    [inner_names, inner_values] = flatten(values{k}, [names{k}, '.']);
    names = [names; inner_names];
    values = [values; inner_values];
  end
  names(nested) = [];
  values(nested) = [];
end

function write_result(job, number, result)
  result.feasible = strcmp(result.status, 'feasible');
  not_tables = intersect(fieldnames(result), {'status', 'selected', 'history'});
  [names, values] = flatten(rmfield(result, not_tables), 'result.');
  write_tables(job, number, names, values);
end
