% Check that GIVEN is a finite number from LEAST to MOST, and WHOLE if asked; return a double.

function number = check_number(given, least, most, whole, place)
  if isnumeric(given) && isreal(given) && isscalar(given) && isfinite(given)
    number = full(double(given));
    if number >= least && number <= most && (~whole || number == floor(number))
      return
    end
  end
  range = merge(isinf(most), sprintf('of %d or more', least), ...
                sprintf('from %d to %d', least, most));
  disyunta.internal.refuse('%s must be a %s %s, not %s', place, ...
                           merge(whole, 'whole number', 'number'), range, ...
                           disyunta.internal.describe(given));
end
