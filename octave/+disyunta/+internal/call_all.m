% The real VALUES of the CALLS (see plan_calls) at the points in the rows of X, in the order of
% the columns that the calls fill.

function values = call_all(calls, x)
  batch = size(x, 1);
  handles = {calls.handle};
  readings = {calls.reading};
  returned = cell(size(calls));
  for c = find(strcmp(readings, 'elementwise') | strcmp(readings, 'batch'))
    try
      returned{c} = handles{c}(x);
    catch failure
      % A handle that fails on a batch may yet work on each point.
      if strcmp(readings{c}, 'elementwise')
        disyunta.internal.refuse('%s failed on a %d-by-%d x: %s', calls(c).place, size(x), ...
                                 failure.message);
      end
    end
  end

  is_ready = cellfun('isclass', returned, 'double') & cellfun('isreal', returned) & ...
             cellfun('size', returned, 1) == batch & ...
             cellfun('prodofsize', returned) == batch * [calls.width];
  for c = find(~is_ready)
    returned{c} = complete(returned{c}, calls(c), x);
  end
  values = full([returned{:}]);
  columns = [calls.columns];
  if ~issorted(columns)
    [~, order] = sort(columns);
    values = values(:, order);
  end
end

function values = complete(values, call, x)
  shape = [size(x, 1), call.width];
  if strcmp(call.reading, 'elementwise')
    values = disyunta.internal.real_values(values) .* ones(shape);  % it may be a constant
  elseif isnumeric(values) && isequal(size(values), shape)
    values = disyunta.internal.real_values(values);
  else
    values = disyunta.internal.call_by_point(call, x);
  end
end
