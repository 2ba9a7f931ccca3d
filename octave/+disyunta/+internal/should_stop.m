% Whether the run ends with the population in RECORD: its generations are used up, it has
% stalled, or the callback asks. HISTORY starts as [] and holds what stalling is judged by.

function [finished, history] = should_stop(record, history, options)
  finished = record.generation >= options.generations;
  if options.stall > 0
    history = note_improvement(record, history);
    finished = finished || record.generation - history.generation >= options.stall;
  end
  if ~isempty(options.callback)
    finished = callback_asks(options.callback, record) || finished;
  end
end

function history = note_improvement(record, history)
  % The best feasible psi and the least infeasibility so far, and when either last improved.
  scores = record.scores;
  psi = max([-Inf; scores.psi(scores.infeasibility == 0)]);
  infeasibility = min(scores.infeasibility);
  if isempty(history) || psi > history.psi || infeasibility < history.infeasibility
    history = struct('psi', psi, 'infeasibility', infeasibility, 'generation', record.generation);
  end
end

function stop = callback_asks(callback, record)
  [best, status] = disyunta.internal.answer(record);
  progress = struct('generation', record.generation, 'status', status, ...
                    'objective', record.scores.z(best), 'x', record.scores.x(best, :));
  % No output is demanded, so a callback that only prints leaves ans as it is.
  ans = false;
  callback(progress);
  stop = (islogical(ans) || isnumeric(ans)) && isscalar(ans) && ans ~= 0;
end
