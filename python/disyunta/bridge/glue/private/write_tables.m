% Write the VALUES under their NAMES as output NUMBER of a JOB, in the format of spool.py.
% Wait while the reader is far behind.

function write_tables(job, number, names, values)
  disyunta_guard('check');
  oddities = '';
  is_plain = (cellfun('isclass', values, 'double') | cellfun('islogical', values)) & ...
             cellfun('isreal', values) & cellfun('ndims', values) == 2;
  for k = find(~is_plain(:))'
    oddities = [oddities, sprintf('%s\t%s\t', names{k}, describe(values{k}))];
    values{k} = [];
  end
  shapes = [cellfun('size', values(:), 1); cellfun('size', values(:), 2)];
  columns = cellfun('vec', values, 'UniformOutput', false);
  numbers = full(vertcat(shapes, columns{:}));

  lead = 2 + floor(2^20 / (numel(numbers) + 2^14));
  while ~isempty(stat(sprintf('%s/out%d', job, number - lead)))
    pause(0.005);
  end
  draft = [job, '/draft'];
  file = fopen(draft, 'w');
  fprintf(file, '%s\n%s\n', sprintf('%s ', names{:}), oddities);
  written = fwrite(file, numbers, 'double');
  if fflush(file) ~= 0 || fclose(file) ~= 0 || written ~= numel(numbers)
    error('disyunta:disk', 'cannot write to %s: is the disk full?', job);
  end
  rename(draft, sprintf('%s/out%d', job, number));
end

function text = describe(value)
  text = regexprep(num2str(size(value)), ' +', 'x');
  text = [text, merge(iscomplex(value), ' complex ', ' '), class(value)];
end
