% disyunta_note(site, value)
% some_left_out = disyunta_note(0, [])
%
% Report an event of the user's program. Python's compare/runs/events.py has the format, and the
% allowance past which a site reports only every 2nd, 4th, 8th ... of its large values.

function some_left_out = disyunta_note(site, value)
  persistent file counts sizes spent left_out
  if isempty(file)
    job = disyunta_job();
    mlock();
    [file, left_out] = deal(job.events, false);
    [counts, sizes, spent] = deal(zeros(1, 2 * job.sites));
  end
  if strcmp(typeinfo(value), 'scalar')
    fwrite(file, [site, -1, value], 'double');
  elseif nargout > 0
    some_left_out = left_out;
  else
    k = 2 * abs(site) + (site >= 0);
    counts(k) = counts(k) + 1;
    if spent(k) > 2^26 && mod(counts(k), 2^max(0, ceil(log2(sizes(k) / 512)))) ~= 0
      left_out = true;
      fwrite(file, [site, -3, 0], 'double');
    else
      numbers = encoded(value);
      sizes(k) = 8 * numel(numbers);
      spent(k) = spent(k) + sizes(k);
      fwrite(file, [site, sizes(k), 0, numbers], 'double');
    end
  end
  fflush(file);  % the program may be killed in its next statement
end
