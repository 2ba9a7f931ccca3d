% For each input of a JOB, make the calls of a PLAN on its tables and write their outputs.
%
% The plan has a line for each call: "stage:arguments:outputs". Names are separated by spaces,
% and a name that ends in ? is passed as logical. A call whose arguments are not all in the input
% is left out. If a call raises an error, its first output is named with a ! and holds the text.

function call_stages(job, problem, options, plan)
  options = disyunta.settings(options);
  model = disyunta.prepare(problem);
  calls = cellfun(@parse_call, ostrsplit(plan, char(10)));
  number = 1;
  while isfile(sprintf('%s/in%d', job, number))
    tables = read_tables(sprintf('%s/in%d', job, number));
    tables.model = model;
    tables.options = options;
    names = {};
    values = {};
    for call = calls
      if all(isfield(tables, call.inputs))
        [own_names, own_values] = make_call(call, tables);
        names = [names, own_names];
        values = [values, own_values];
      end
    end
    [names, values] = with_tally(names, values);
    write_tables(job, number, names, values);
    number = number + 1;
  end
end

function call = parse_call(line)
  parts = ostrsplit(line, ':');
  inputs = ostrsplit(parts{2}, ' ');
  call.stage = str2func(['disyunta.', parts{1}]);
  call.inputs = strrep(inputs, '?', '');
  call.logical = find(~strcmp(inputs, call.inputs));
  call.outputs = ostrsplit(parts{3}, ' ');
end

function [names, values] = make_call(call, tables)
  inputs = cellfun(@(name) tables.(name), call.inputs, 'UniformOutput', false);
  names = call.outputs;
  values = cell(size(names));
  try
    for k = call.logical
      inputs{k} = logical(inputs{k});
    end
    [values{:}] = call.stage(inputs{:});
  catch failure
    names = {['!', names{1}]};
    values = {double(describe_error(failure))};
  end
end
