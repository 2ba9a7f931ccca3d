% The result of a run, from the RECORD of its last generation. Warn if psi turned round.

function result = conclude(record, seconds, model, options)
  scores = record.scores;
  [best, result.status] = disyunta.internal.answer(record);
  chosen = scores.chosen(best, :);
  rows = scores.rows(best, ismember(model.row_owner, [0, chosen]));
  rows(~isfinite(rows)) = Inf;
  n = options.population;
  children = 2 * disyunta.internal.count_pairs(options);

  result.objective = scores.z(best);
  result.x = scores.x(best, :);
  result.selected = model.disjunct_names(chosen);
  result.chosen = chosen;
  result.max_violation = max([0, rows(rows > 0)]);
  result.evaluations = n + (n + children) * record.generation;
  result.generations = record.generation;
  result.seed = options.seed;
  result.seconds = seconds;
  result.turned_round = ~strcmp(result.status, 'feasible') && ...
                        strcmp(options.survival, 'psi') && any(scores.psi < 0);
  if result.turned_round
    warning('disyunta:turnedRound', ...
            ['no feasible point, and a negative psi favours the more infeasible: ', ...
             'try options.survival = ''infeasibility''\n']);
  end
end
