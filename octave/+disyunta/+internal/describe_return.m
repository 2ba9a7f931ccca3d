% What is wrong with the VALUE that a handle returned for one point, to follow the handle's place.

function text = describe_return(value, is_constraint)
  if islogical(value) && is_constraint
    text = ['returned true or false, but a constraint holds where its value is 0 or below: ', ...
            'write a <= b as a - b, a >= b as b - a, and a == b as disyunta.equality(@(x) a - b)'];
  elseif islogical(value)
    text = 'returned true or false, not a number: multiply it by what it is worth';
  else
    wanted = merge(is_constraint, 'a number or a vector', 'one number');
    text = sprintf('must return %s for each point; for one point it returned %s', wanted, ...
                   disyunta.internal.describe(value));
  end
end
