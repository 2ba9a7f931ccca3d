% result = disyunta.run(problem)
% result = disyunta.run(problem, options)
%
% Search a disjunctive program with the genetic algorithm of Hernandez Lara (2011).
%
% PROBLEM is a struct of variables and function handles: see "help disyunta.prepare".
% OPTIONS is a struct such as struct('seed', 1): see "help disyunta.settings".
%
% RESULT has the fields
%   status         'feasible' or 'no-feasible-point'
%   objective      the answer's objective, with the costs of its disjuncts
%   x              its variables, 1-by-V
%   selected       the name of the disjunct taken in each disjunction, 1-by-D
%   chosen         the same, as indices into all the disjuncts
%   max_violation  its largest general or selected constraint, or 0 if they all hold
%   evaluations    individuals scored
%   generations    generations bred
%   seed           the seed that repeats the run
%   seconds        time of the search alone
%   turned_round   true if the run ended infeasible while psi favoured the more infeasible;
%                  the warning disyunta:turnedRound says so too
%   history        the answer's generation, feasible, objective and max_violation, as columns
%
% disyunta.polish refines the result, and disyunta.plot_convergence plots its history.
% Bad input raises the error disyunta:input. The state of rand is left as it was.
%
% Example:
%   problem.variables = {struct('name', 'x', 'bounds', [0 8])};
%   problem.minimize = @(x) (x(:, 1) - 3.5).^2;
%   small = struct('name', 'small', 'constraints', {{@(x) x(:, 1) - 3}}, 'cost', 5);
%   big = struct('name', 'big', 'constraints', {{@(x) 4 - x(:, 1)}}, 'cost', 2);
%   problem.disjunctions{1}.disjuncts = {small, big};
%   result = disyunta.run(problem, struct('seed', 1))

function result = run(problem, options)
  if nargin < 1
    disyunta.internal.refuse('disyunta.run needs a problem: see "help disyunta.run"');
  elseif nargin < 2
    options = struct();
  end
  options = disyunta.settings(options);
  model = disyunta.prepare(problem);
  stream = disyunta.internal.open_stream(model, options);
  started = tic();

  [u, stream] = disyunta.internal.draw(stream, 'initialize');
  genes = disyunta.initialize(u, model, options);
  u = [];  % eight times the size of the population
  generation = 0;
  stall = [];
  standings = {};
  while true
    record = assess(generation, genes, model, options);
    [record, model] = confirm(record, 1e-12, model, options);
    standings{end + 1} = disyunta.internal.standing(record, model);
    if strcmp(options.display, 'iter')
      disyunta.internal.show_progress(standings{end});
    end
    [finished, stall] = disyunta.internal.should_stop(record, stall, options);
    if ~finished
      [genes, record.breeding, stream] = breed(record, stream, model, options);
    end
    if ~isempty(options.observer)
      options.observer(record);
    end
    if finished
      break
    end
    generation = generation + 1;
  end
  record = confirm(record, 0, model, options);
  result = disyunta.internal.conclude(record, standings(1:end - 1), toc(started), model, options);
end

function record = assess(generation, genes, model, options)
  % Stages 1 to 6, on the population.
  scores = score(genes, model, options);
  [order, probability, cumulative] = disyunta.ranking(scores.psi, scores.infeasibility, options);
  record = struct('generation', generation, 'genes', genes, 'scores', scores, 'order', order, ...
                  'probability', probability, 'cumulative', cumulative, 'breeding', []);
end

function [record, model] = confirm(record, tolerance, model, options)
  % A handle that passed for one of whole batches is checked on the answer alone, and on one other
  % individual. If it gives them other values, it is called point by point from then on.
  while any(strcmp({model.calls.reading}, 'batch'))
    checked = [disyunta.internal.answer(record), 1 + mod(record.generation, options.population)];
    misread = disyunta.internal.find_misread(record.scores, checked, tolerance, model, options);
    if isempty(misread)
      break
    end
    [model.calls(misread).reading] = deal('row');
    record = assess(record.generation, record.genes, model, options);
  end
end

function s = score(genes, model, options)
  % Stages 1 to 5, on one batch.
  s.x = disyunta.decode(genes, model);
  [s.rows, s.objective, s.costs] = disyunta.evaluate(s.x, model, options);
  s.normalized = disyunta.normalize(s.rows);
  [s.joined, s.chosen, s.sums] = disyunta.infeasibility(s.normalized, s.costs, model, options);
  [s.psi, s.z, s.infeasibility] = disyunta.psi(s.objective, s.costs, s.chosen, s.joined, model);
end

function [genes, b, stream] = breed(record, stream, model, options)
  % Stages 7 to 10: the next population, and how it came about.
  [b.selection_draws, stream] = disyunta.internal.draw(stream, 'selection');
  b.parents = disyunta.selection(b.selection_draws, record.order, record.cumulative, options);
  [b.crossover_draws, stream] = disyunta.internal.draw(stream, 'crossover');
  b.children = disyunta.crossover(b.crossover_draws, record.genes, b.parents, model, options);
  [b.mutation_draws, stream] = disyunta.internal.draw(stream, 'mutation');
  b.mutated = disyunta.mutation(b.mutation_draws, b.children, model, options);
  b.scores = score(b.mutated, model, options);
  b.survivors = disyunta.survival([record.scores.psi; b.scores.psi], ...
                                  [record.scores.infeasibility; b.scores.infeasibility], options);
  pool = [record.genes; b.mutated];
  genes = pool(b.survivors, :);
end

%!shared problem, impossible, quick
%! problem = disyunta.internal.worked_example();
%! impossible = struct('variables', {problem.variables}, 'minimize', @(x) 1 + x(:, 1), ...
%!                     'constraints', @(x) 3 - x(:, 1));
%! quick = struct('seed', 1, 'population', 10, 'generations', 3);

%!test  # two runs of an independent implementation
%! r = disyunta.run(problem, setfield(quick, 'generations', 0));
%! assert({r.status, r.objective, r.selected}, {'feasible', 25.08235294117647, {'Y1'}});
%! assert([r.x, r.evaluations, r.generations, r.max_violation], [0.24313725490196078 1 10 0 0]);
%! r = disyunta.run(problem, struct('seed', 2, 'population', 10, 'generations', 1, ...
%!                                  'pressure', 1.5, 'mutation', 0));
%! assert([r.objective, r.x], [31.00588235294118, 1.8745098039215686, 2]);
%! assert([r.chosen, r.evaluations, r.seed, r.turned_round], [3 26 2 0]);

%!test  # and one of example 2, with every default
%! p.variables = struct('name', {'x1', 'x2'}, 'bounds', [0 5]);
%! p.minimize = @(x) (x(:, 1) - 2).^2 + (x(:, 2) - 1).^2;
%! above = @(x) (x(:, 1) - 4).^2 - x(:, 2);
%! rows = {{above, @(x) -(x(:, 1) - 2) + x(:, 2)}, ...
%!         {@(x) 2 * x(:, 1) + x(:, 2) - 4, @(x) 2 - x(:, 2)}, {above, @(x) x(:, 1) - x(:, 2)}};
%! p.disjunctions{1}.disjuncts = struct('name', {'Y1', 'Y2', 'Y3'}, 'constraints', rows, ...
%!                                      'cost', {5, 7, 9});
%! r = disyunta.run(p, struct('seed', 0));
%! assert([r.objective, r.x], [6.01577864008074, 3.0078583962767986, 0.9996948195620661]);

%!test  # the thesis's generation, from its chromosomes and draws: Tables 4.25 to 4.27
%! [~, genes] = disyunta.internal.worked_example();
%! draws = [reshape(genes', 1, []) / 2, 0.087 0.355 0.441 0.902 0.768 0.757, ...
%!          ([5 2 6 7 4 5] - 0.5) / 7];
%! seen = containers.Map('KeyType', 'double', 'ValueType', 'any');
%! keep = @(record) subsasgn(seen, substruct('()', {record.generation}), record);
%! disyunta.run(problem, struct('population', 10, 'generations', 1, 'pressure', 1.5, ...
%!                              'mutation', 0, 'draws', draws, 'observer', keep));
%! b = seen(0).breeding;
%! assert(b.scores.psi', [24.61 10.92 -2.76 94.92 171.20 171.20], 0.005);
%! assert(b.scores.chosen', [1 3 3 1 3 3]);
%! assert(b.survivors', [6 10 11 12 7 9 13 8 5 3]);
%! assert(seen(1).genes(4, :), '1101000001011101' == '1');
%! assert(isempty(seen(1).breeding));

%!test  # the first draws of NumPy's RandomState([seed]) at both ends of the seeds
%! assert(disyunta.internal.uniforms(0, 1), 0.8444218515250481);
%! assert(disyunta.internal.uniforms(2^32 - 1, 1), 0.6353574441341173);

%!test  # either of the caller's generators is left as it was, also after an error
%! for generator = {'seed', 'twister'}
%!   rand(generator{1}, 7);
%!   expected = [rand(1, 3), rand(1, 3)];
%!   rand(generator{1}, 7);
%!   before = rand(1, 3);
%!   disyunta.run(problem, rmfield(quick, 'seed'));
%!   fail('disyunta.run(problem, struct("observer", @(r) error("halt")))', 'halt');
%!   assert([before, rand(1, 3)], expected);
%! end

%!test  # a reported seed repeats the run, even if the user's code calls rand
%! r = disyunta.run(problem, struct('generations', 3));
%! again = disyunta.run(problem, struct('generations', 3, 'seed', r.seed, 'observer', @(r) rand()));
%! assert(again.x, r.x);

%!test  # a callback stops the run, or only watches it
%! r = disyunta.run(problem, setfield(quick, 'callback', @(p) p.generation == 2));
%! assert(r.generations, 2);
%! watch = setfield(quick, 'callback', @(p) printf('%d', p.generation));
%! assert(evalc('disyunta.run(problem, watch);'), '0123');

%!function watch(progress)
%!  assert(fieldnames(progress)', {'generation', 'status', 'objective', 'x'});
%!endfunction
%!test
%! r = disyunta.run(problem, setfield(quick, 'callback', @watch));
%! assert(r.generations, 3);

%!test  # handles for one point give the run of their batch twins, also in a square population
%! p.variables = struct('name', {'a', 'b'}, 'bounds', [0 4]);
%! q = p;
%! [p.maximize, q.maximize] = deal(@(x) x(1) * x(2), @(x) x(:, 1) .* x(:, 2));
%! p.constraints = {@(x) [1 1; 1 -1] * x - [5; 1]};
%! q.constraints = {@(x) x(:, 1) + x(:, 2) - 5, @(x) x(:, 1) - x(:, 2) - 1};
%! p.disjunctions.disjuncts = struct('name', {'y', 'n'}, 'cost', {@(x) max(x), 2});
%! q.disjunctions.disjuncts = struct('name', {'y', 'n'}, 'cost', {@(x) max(x, [], 2), 2});
%! for population = [2 10]
%!   options = setfield(quick, 'population', population);
%!   assert(rmfield(disyunta.run(p, options), 'seconds'), ...
%!          rmfield(disyunta.run(q, options), 'seconds'));
%! end

%!function y = with_trap(x)
%!  % Right for one point. In a batch, the first point decides for all.
%!  y = (x(:, 1) - 2).^2 + (abs(x(1) - 2) < 0.02);
%!endfunction
%!test  # a handle that is wrong for batches only where the search ends up
%! p = struct('variables', struct('name', 'x', 'bounds', [0 40]), 'minimize', @with_trap);
%! model = disyunta.prepare(p);
%! assert(model.calls.reading, 'batch');
%! is_true = @(progress) assert(progress.objective, with_trap(progress.x), 1e-9);
%! r = disyunta.run(p, struct('seed', 1, 'generations', 60, 'callback', is_true));
%! assert(r.objective, with_trap(r.x));
%! assert(r.objective, 0.02^2, 1e-3);

%!test  # the display shows the history, and changes nothing
%! text = evalc('r = disyunta.run(problem, setfield(quick, "display", "iter"));');
%! assert(r.history, getfield(disyunta.run(problem, quick), 'history'));
%! assert([r.history.generation(end), r.history.objective(end)], [3, r.objective]);
%! shown = textscan(text, '%f %s %f %f', 4, 'headerlines', 1);
%! assert([shown{[1 3]}], [r.history.generation, r.history.objective], 1e-6);
%! text = evalc('disyunta.run(problem, setfield(quick, "display", "final"));');
%! assert(regexp(text, ['^feasible: .*  x1 = .*: ', r.selected{1}, '\n$']), 1);

%!test  # the package's help names every function, and other help is as it was
%! text = help('disyunta');
%! for file = glob(fullfile(fileparts(which('disyunta.run')), {'[a-z]*.m', '+math/*.m'}))'
%!   assert(~isempty(strfind(text, nthargout(2, @fileparts, file{1}))));
%! end
%! assert(help('disyunta.run'), get_help_text('disyunta.run'));

%!test  # a flat problem stalls
%! flat = struct('variables', struct('name', 'x', 'bounds', [1 1]), 'maximize', @(x) 4);
%! r = disyunta.run(flat, struct('stall', 5, 'population', 2));
%! assert({r.generations, r.x, r.objective, r.selected}, {5, 1, 4, cell(1, 0)});

%!warning id=disyunta:turnedRound
%! r = disyunta.run(impossible, quick);
%! assert(r.turned_round);
%!test
%! r = disyunta.run(impossible, setfield(quick, 'survival', 'infeasibility'));
%! assert({r.status, r.turned_round, r.max_violation}, {'no-feasible-point', false, 3 - r.x(1)});
%!test
%! r = disyunta.run(setfield(problem, 'constraints', @(x) -Inf), quick);
%! assert(r.max_violation, Inf);

%!error <over the limit> disyunta.run(problem, struct('population', 1e7))
%!error <options.draws ran out> disyunta.run(problem, struct('draws', 0.5))
%!error id=disyunta:input disyunta.run()
