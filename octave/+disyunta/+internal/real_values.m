% Numbers of any class as full, real doubles. A complex one becomes NaN.

function values = real_values(values)
  values = full(double(values));
  if iscomplex(values)
    values = merge(imag(values) == 0, real(values), NaN);
  end
end
