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
%   max_violation  its largest general or selected row, or 0 if they all hold
%   evaluations    individuals scored
%   generations    generations bred
%   seed           the seed that repeats the run
%   seconds        time of the search alone
%   turned_round   true if the run ended infeasible while psi favoured the more infeasible;
%                  the warning disyunta:turnedRound says so too
%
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
  generation = 0;
  history = [];
  while true
    scores = score(genes, model, options);
    [order, probability, cumulative] = disyunta.ranking(scores.psi, scores.infeasibility, options);
    record = struct('generation', generation, 'genes', genes, 'scores', scores, 'order', order, ...
                    'probability', probability, 'cumulative', cumulative, 'breeding', []);
    [finished, history] = disyunta.internal.should_stop(record, history, options);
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
  result = disyunta.internal.conclude(record, toc(started), model, options);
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
