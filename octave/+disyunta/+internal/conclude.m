% The result of a run, from the RECORD of its last generation and the STANDINGS of the earlier
% ones. Warn if psi turned round.

function result = conclude(record, standings, seconds, model, options)
  scores = record.scores;
  [best, result.status] = disyunta.internal.answer(record);
  chosen = scores.chosen(best, :);
  history = vertcat(standings{:}, disyunta.internal.standing(record, model));
  n = options.population;
  children = 2 * disyunta.internal.count_pairs(options);

  result.objective = scores.z(best);
  result.x = scores.x(best, :);
  result.selected = model.disjunct_names(chosen);
  result.chosen = chosen;
  result.max_violation = history(end, 4);
  result.evaluations = n + (n + children) * record.generation;
  result.generations = record.generation;
  result.seed = options.seed;
  result.seconds = seconds;
  result.turned_round = ~strcmp(result.status, 'feasible') && ...
                        strcmp(options.survival, 'psi') && any(scores.psi < 0);
  result.history = struct('generation', history(:, 1), 'feasible', history(:, 2) == 1, ...
                          'objective', history(:, 3), 'max_violation', history(:, 4));
  if ~strcmp(options.display, 'off')
    disyunta.internal.show_result(result, model);
  end
  if result.turned_round
    warning('disyunta:turnedRound', ...
            ['no feasible point, and a negative psi favours the more infeasible: ', ...
             'try options.survival = ''infeasibility''\n']);
  end
end
