% The draws of the user's stage that is running, for the functions in stand_ins/.
%
%   outer = disyunta_draws('begin', u)        a stage starts, with the draws U
%   yes = disyunta_draws('call', name, args)  a stand-in is called; whether it is to take draws
%   u = disyunta_draws('take', count)         the stage's next draws
%   outer = disyunta_draws('suspend')         no stage runs until ('resume', outer)
%   disyunta_draws('end', stage, outer)       it has ended
%   tally = disyunta_draws('tally')           what the stages did since the last tally
%
% The tally has [taken, given] under "taken.STAGE", and a field "used.STAGE.NAME" or
% "seeded.STAGE.NAME" for each stand-in that was called. Past U come spare draws, from a generator
% seeded with floor(U(1) * 2^32), or with 0.

function out = disyunta_draws(action, argument, more)
  persistent running
  persistent tally
  switch action
    case 'call'
      out = ~isempty(running);
      if out
        out = isempty(more) || ~ischar(more{1}) || any(strcmp(more{1}, {'double', 'single'}));
        if out || numel(more) > 1
          running.calls.([merge(out, 'used', 'seeded'), '.%s.', argument]) = true;
        end
      end
    case 'take'
      last = running.taken + argument;
      if last > numel(running.u)
        running = with_spares(running, last);
      end
      out = running.u(running.taken + 1:last);
      running.taken = last;
    case 'suspend'
      out = running;
      running = [];
    case 'resume'
      running = argument;
    case 'begin'
      mlock();  % a stage may say "clear all"
      out = running;
      u = argument(:);
      seed = floor(sum(u(1:min(end, 1))) * 2^32);
      running = struct('u', u, 'given', numel(u), 'taken', 0, 'state', seed, 'calls', struct());
      builtin('randn', 'twister', seed);
    case 'end'
      key = ['taken.', argument];
      if ~isfield(tally, key) || any(tally.(key)(1) == [0, running.given])
        tally.(key) = [running.taken, running.given];
      end
      for call = fieldnames(running.calls)'
        tally.(sprintf(call{1}, argument)) = 1;
      end
      running = more;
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
