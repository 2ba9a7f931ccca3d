% Take from the STREAM the column of uniforms that a STAGE consumes.

function [u, stream] = draw(stream, stage)
  count = stream.counts.(stage);
  missing = stream.used + count - numel(stream.buffer);
  if missing > 0
    if stream.is_replay
      disyunta.internal.refuse('options.draws ran out: %s needs %d more than its %d', ...
                               stage, missing, numel(stream.buffer));
    end
    % Swapping generators is slow, so draw ahead.
    [fresh, stream.state] = disyunta.internal.uniforms(stream.state, max(missing, 2^14));
    if missing < count
      fresh = [stream.buffer(stream.used + 1:end, 1); fresh];
    end
    stream.buffer = fresh;
    stream.used = 0;
  end
  u = stream.buffer(stream.used + 1:stream.used + count, 1);
  stream.used = stream.used + count;
end
