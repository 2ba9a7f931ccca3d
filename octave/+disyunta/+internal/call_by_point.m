% The values of a CALL (see plan_calls) at the points in the rows of X, each given to it alone.

function values = call_by_point(call, x)
  try
    if strcmp(call.reading, 'column')
      returned = cellfun(call.handle, num2cell(x', 1), 'UniformOutput', false);
    else
      returned = cellfun(call.handle, num2cell(x, 2), 'UniformOutput', false);
    end
  catch failure
    if strcmp(call.reading, 'either')
      values = disyunta.internal.call_by_point(setfield(call, 'reading', 'column'), x);
      return
    end
    disyunta.internal.refuse('%s failed on one point: %s', call.place, failure.message);
  end

  is_ready = cellfun('isclass', returned, 'double') & cellfun('size', returned, 1) == 1 & ...
             cellfun('prodofsize', returned) == call.width;
  for p = reshape(find(~is_ready), 1, [])
    returned{p} = as_row(returned{p}, call);
  end
  values = disyunta.internal.real_values(vertcat(returned{:}));
end

function row = as_row(value, call)
  if ~isnumeric(value) || numel(value) ~= length(value)
    is_constraint = isempty(regexp(call.place, '^(problem\.|the cost)', 'once'));
    disyunta.internal.refuse('%s %s', call.place, ...
                             disyunta.internal.describe_return(value, is_constraint));
  elseif numel(value) ~= call.width
    disyunta.internal.refuse(['%s must return as many values for every point; ', ...
                              'it returned %d and %d'], call.place, call.width, numel(value));
  end
  row = double(reshape(value, 1, []));
end
