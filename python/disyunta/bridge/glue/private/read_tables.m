% The matrices of a file in the format of spool.py, as the fields of a struct.

function tables = read_tables(name)
  file = fopen(name, 'r');
  bytes = fread(file, Inf, '*uint8');
  fclose(file);
  breaks = find(bytes == 10, 2);
  names = ostrsplit(char(bytes(1:breaks(1) - 1)'), ' ');
  numbers = typecast(bytes(breaks(2) + 1:end), 'double');

  shapes = reshape(numbers(1:2 * numel(names)), [], 2);
  last = numel(shapes) + cumsum([0; prod(shapes, 2)]);
  for k = 1:numel(names)
    tables.(names{k}) = reshape(numbers(last(k) + 1:last(k + 1)), shapes(k, :));
  end
end
