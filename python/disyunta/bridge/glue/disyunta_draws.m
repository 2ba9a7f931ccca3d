% The draws of the user's stage that is running, for the rand, randi and randperm in random/.
%
%   outer = disyunta_draws('begin', u)     a stage starts, with the draws U
%   u = disyunta_draws('take', count)      its next draws; nothing if no stage runs
%   disyunta_draws('end', stage, outer)    it has ended
%   tally = disyunta_draws('tally')        [taken, given] for each stage since the last tally
%
% Past U come spare draws, from a generator seeded with floor(U(1) * 2^32), or with 0.

function out = disyunta_draws(action, argument, outer)
  persistent running
  persistent tally
  switch action
    case 'take'
      out = [];
      if ~isempty(running)
        last = running.taken + argument;
        if last > numel(running.u)
          running = with_spares(running, last);
        end
        out = running.u(running.taken + 1:last);
        running.taken = last;
      end
    case 'begin'
      mlock();  % a stage may say "clear all"
      out = running;
      u = argument(:);
      seed = floor(sum(u(1:min(end, 1))) * 2^32);
      running = struct('u', u, 'given', numel(u), 'taken', 0, 'state', seed);
      randn('twister', seed);
    case 'end'
      if ~isfield(tally, argument) || any(tally.(argument)(1) == [0, running.given])
        tally.(argument) = [running.taken, running.given];
      end
      running = outer;
    case 'tally'
      out = merge(isempty(tally), struct(), tally);
      tally = [];
  end
end

function running = with_spares(running, count)
  builtin('rand', 'twister', running.state);
  running.u = [running.u; builtin('rand', 2 * count, 1)];
  running.state = builtin('rand', 'twister');
end
