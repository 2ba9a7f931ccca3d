% A VALUE as a row of doubles: its kind, its number of dimensions, its size, and what it holds.
% Python's compare/octave/values.py reads it.

function numbers = encoded(value)
  if any(strcmp(typeinfo(value), {'scalar', 'matrix'}))  % the usual case, made quick
    numbers = [1, ndims(value), size(value), value(:)'];
    return
  end
  kinds = {'double', 'single', 'logical', 'int8', 'uint8', 'int16', 'uint16', 'int32', 'uint32', ...
           'int64', 'uint64', 'char', 'cell', 'struct', 'containers.Map'};
  kind = find(strcmp(class(value), kinds));
  if isempty(kind)
    numbers = [0, 0, encoded(class(value))];
    return
  elseif issparse(value)
    [i, j, held] = find(value);
    [kind, numbers] = deal(16, [encoded(i), encoded(j), encoded(held)]);
  elseif iscomplex(value)
    [kind, numbers] = deal(17, [encoded(real(value)), encoded(imag(value))]);
  elseif kind == 10 || kind == 11
    numbers = typecast(value(:)', 'double');
  elseif kind <= 12
    numbers = double(full(value(:)'));
  elseif kind == 13
    parts = cellfun(@encoded, value, 'UniformOutput', false);
    numbers = [parts{:}];
  elseif kind == 14
    numbers = [encoded(fieldnames(value)), encoded(vec(struct2cell(value)))];
  else
    numbers = [encoded(keys(value)), encoded(values(value))];
  end
  numbers = [kind, numel(size(value)), size(value), numbers];
end
