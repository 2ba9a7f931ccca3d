% How the answer of the population in RECORD stands: its generation, whether it is feasible, its
% objective, and its largest general or selected constraint (0 if they all hold), as a row.

function row = standing(record, model)
  scores = record.scores;
  best = disyunta.internal.answer(record);
  is_feasible = scores.infeasibility(best) == 0;
  violation = 0;
  if ~is_feasible
    rows = scores.rows(best, ismember(model.row_owner, [0, scores.chosen(best, :)]));
    rows(~isfinite(rows)) = Inf;
    violation = max([0, rows(rows > 0)]);
  end
  row = [record.generation, is_feasible, scores.z(best), violation];
end
