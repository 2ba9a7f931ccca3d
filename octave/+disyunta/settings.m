% options = disyunta.settings()
% options = disyunta.settings(options)
%
% Check a struct of OPTIONS for disyunta.run, and give those that are missing or empty their
% defaults. An unknown name or a bad value raises the error disyunta:input.
%
%   seed                drawn        0 to 2^32 - 1
%   population          100          2 or more
%   generations         100          0 or more
%   pressure            1.2          1 to 2
%   crossover           0.6          0 to 1: children, as a share of the population
%   mutation            0.4          0 to 1: the share of children that mutate
%   survival            'psi'        or 'infeasibility'
%   feasible_share      0.8          0 to 1
%   equality_tolerance  1e-4         0 or more
%   selection           'ranking'    or 'roulette', 'tournament'
%   tournament_size     2            1 to 1000
%   crossover_operator  'one-point'  or 'two-point', 'uniform', 'half-uniform'
%   row_norm            'sum'        or 'max', 'probabilistic-sum', 'bounded-sum'
%   disjunct_norm       'min'        or 'product'
%   stall               0 (off)      stop after this many generations without improvement
%   display             'off'        or 'iter', a line for each generation; 'final', a summary
%   callback            none         @(progress), called after each ranking with the generation
%                                    and the answer's status, objective and x; true stops the run
%   observer            none         @(record), given every stage's output for each generation
%   draws               none         uniforms in [0, 1) that replace the seeded stream

function options = settings(options)
  if nargin < 1 || (isnumeric(options) && isempty(options))
    options = struct();
  end
  % Name, default, least, most, and whether it must be whole.
  numbers = {'seed', [], 0, 2^32 - 1, true
             'population', 100, 2, Inf, true
             'generations', 100, 0, Inf, true
             'pressure', 1.2, 1, 2, false
             'crossover', 0.6, 0, 1, false
             'mutation', 0.4, 0, 1, false
             'feasible_share', 0.8, 0, 1, false
             'equality_tolerance', 1e-4, 0, Inf, false
             'tournament_size', 2, 1, 1000, true
             'stall', 0, 0, Inf, true};
  % Name and choices, the default first.
  words = {'survival', {'psi', 'infeasibility'}
           'selection', {'ranking', 'roulette', 'tournament'}
           'crossover_operator', {'one-point', 'two-point', 'uniform', 'half-uniform'}
           'row_norm', {'sum', 'max', 'probabilistic-sum', 'bounded-sum'}
           'disjunct_norm', {'min', 'product'}
           'display', {'off', 'iter', 'final'}};
  hooks = {'callback', 'observer'};

  known = [numbers(:, 1)', words(:, 1)', hooks, {'draws'}];
  options = disyunta.internal.check_fields(options, known, 'options');
  if isempty(options.seed)
    options.seed = floor(2^32 * disyunta.internal.uniforms('reset', 1));
  end
  for entry = numbers'
    name = entry{1};
    if isempty(options.(name))
      options.(name) = entry{2};
    end
    options.(name) = disyunta.internal.check_number(options.(name), entry{3:5}, ['options.', name]);
  end
  for entry = words'
    name = entry{1};
    options.(name) = disyunta.internal.check_word(options.(name), entry{2}, ['options.', name]);
  end
  for name = hooks
    if ~isempty(options.(name{1})) && ~is_function_handle(options.(name{1}))
      disyunta.internal.refuse('options.%s must be a function handle', name{1});
    end
  end
  options.draws = check_draws(options.draws);
end

function draws = check_draws(draws)
  if isempty(draws)
    draws = [];
  elseif isnumeric(draws) && isreal(draws) && isvector(draws) && all(draws >= 0 & draws < 1)
    draws = full(double(draws(:)));
  else
    disyunta.internal.refuse('options.draws must be a vector of numbers from 0 to below 1');
  end
end

%!test
%! options = disyunta.settings(struct('population', int32(7), 'pressure', []));
%! assert(options.population, 7);
%! assert({options.pressure, options.survival, options.stall}, {1.2, 'psi', 0});
%! assert(disyunta.settings(options), options);
%!assert(numel(unique(arrayfun(@(~) getfield(disyunta.settings(), 'seed'), 1:3))) > 1)
%!error <unknown field "populaton"> disyunta.settings(struct('populaton', 5))
%!error <from 0 to 4294967295, not 4294967296> disyunta.settings(struct('seed', 2^32))
%!error <whole number of 2 or more, not 2.5> disyunta.settings(struct('population', 2.5))
%!error <pressure must be a number from 1 to 2> disyunta.settings(struct('pressure', NaN))
%!error <one of psi, infeasibility, not "best"> disyunta.settings(struct('survival', 'best'))
%!error <callback must be a function handle> disyunta.settings(struct('callback', 'disp'))
%!error <draws must be> disyunta.settings(struct('draws', [0.5 1]))
%!error id=disyunta:input disyunta.settings(5)
