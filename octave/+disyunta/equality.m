% constraint = disyunta.equality(h)
%
% The constraint h(x) = 0, for a list of constraints, where a bare handle g means g(x) <= 0.
% It holds when |h(x)| is at most options.equality_tolerance. H may return several values.
%
% Example:
%   problem.constraints = {disyunta.equality(@(x) x(:, 1) + x(:, 2) - 1)};

function constraint = equality(h)
  if nargin < 1 || ~(is_function_handle(h) || isfield(h, 'family'))
    disyunta.internal.refuse('disyunta.equality takes a function handle, such as @(x) x(:, 1) - 1');
  end
  constraint = struct('equality', h);
end

%!test
%! p = struct('variables', struct('name', 'n', 'type', 'integer', 'bounds', [0 5]), ...
%!            'maximize', @(x) x, 'constraints', {{disyunta.equality(@(x) 2 - x)}});
%! result = disyunta.run(p, struct('seed', 1, 'generations', 2));
%! assert(result.x, 2);
%!error <takes a function handle> disyunta.equality('x - 1')
