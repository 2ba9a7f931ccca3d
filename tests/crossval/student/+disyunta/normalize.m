function normalized = normalize(values)
  normalized = scale_violations(values);
end
