% What is wrong with the VALUE that a handle returned for one point, to follow the handle's place.

function text = describe_return(value, is_constraint)
  if islogical(value)
    text = 'returned true or false, not a number: write a <= b as a - b, or convert with double()';
  else
    wanted = merge(is_constraint, 'a number or a vector', 'one number');
    text = sprintf('must return %s for each point; for one point it returned %s', wanted, ...
                   disyunta.internal.describe(value));
  end
end
