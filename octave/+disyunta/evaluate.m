% [rows, objective, costs] = disyunta.evaluate(x, model, options)
%
% Stage 2: call the problem's functions on the B-by-V points X.
%
% ROWS is B-by-R: the general constraints, then each disjunct's. A row holds at 0 or below,
% and an equality h = 0 gives |h| - options.equality_tolerance. OBJECTIVE is B-by-1 and COSTS,
% those of all the disjuncts, B-by-K. A complex value becomes NaN.

function [rows, objective, costs] = evaluate(x, model, options)
  values = call_each(model.functions, model.function_places, x);
  last_row = 1 + numel(model.row_owner);

  objective = values(:, 1);
  rows = values(:, 2:last_row);
  rows(:, model.is_equality) = abs(rows(:, model.is_equality)) - options.equality_tolerance;
  costs = model.fixed_cost(ones(size(objective)), :);
  costs(:, model.has_cost_function) = values(:, last_row + 1:end);
end

function values = call_each(functions, places, x)
  % One real column for each function.
  values = functions;
  try
    for f = 1:numel(functions)
      values{f} = functions{f}(x);
    end
  catch failure
    disyunta.internal.refuse('%s failed on a %d-by-%d x: %s', places{f}, size(x), failure.message);
  end
  batch = size(x, 1);
  is_ready = cellfun('isclass', values, 'double') & cellfun('isreal', values) & ...
             cellfun('size', values, 1) == batch & cellfun('prodofsize', values) == batch;
  for f = find(~is_ready)
    values{f} = real_column(values{f}, batch, places{f});
  end
  values = full([values{:}]);
end

function column = real_column(value, batch, place)
  if islogical(value)
    disyunta.internal.refuse(['%s returned true or false, not a number: write a <= b as ', ...
                              'a - b, or convert with double()'], place);
  elseif ~isnumeric(value) || ~iscolumn(value) || (numel(value) ~= batch && ~isscalar(value))
    disyunta.internal.refuse(['%s must return a %d-by-1 column, a number for each row of x, ', ...
                              'or a scalar; it returned %s'], ...
                             place, batch, disyunta.internal.describe(value));
  end
  value = double(value);
  value(imag(value) ~= 0) = NaN;
  column = real(value) .* ones(batch, 1);
end
