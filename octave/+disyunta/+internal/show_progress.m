% Print a generation's STANDING (see standing) as a line of a table, under a heading at the start.

function show_progress(standing)
  if standing(1) == 0
    printf('%10s  %8s  %16s  %13s\n', 'generation', 'feasible', 'objective', 'max_violation');
  end
  feasible = merge(standing(2), 'yes', 'no');
  printf('%10d  %8s  %16.9g  %13.3g\n', standing(1), feasible, standing(3:4));
  fflush(stdout);
end
