% Report that the user's program has passed a SITE that has no value.

function disyunta_mark(site)
  persistent file
  if isempty(file)
    file = disyunta_job().events;
  end
  fwrite(file, [site, -1, 0], 'double');
end
