% COUNT uniforms from a Mersenne Twister in the given STATE, and its state after them.
% STATE may also be a seed, or 'reset' for a fresh one. The caller's rand is left as it was.

function [u, state] = uniforms(state, count)
  callers_state = rand('twister');
  callers_seed = rand('seed');
  % Octave does not say which generator is in use, but only the old one leaves the twister still.
  rand();
  uses_old_generator = all(rand('twister') == callers_state);
  guard = onCleanup(@() restore(callers_state, callers_seed, uses_old_generator));

  rand('twister', state);
  u = rand(count, 1);
  state = rand('twister');
end

function restore(state, seed, uses_old_generator)
  rand('twister', state);
  if uses_old_generator
    rand('seed', seed);
  end
end
