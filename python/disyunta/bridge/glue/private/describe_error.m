% The message of a FAILURE, and the calls that led to it outside the bridge.

function text = describe_error(failure)
  text = failure.message;
  glue = fileparts(fileparts(mfilename('fullpath')));
  for frame = failure.stack(1:min(end, 4))'
    if strncmp(frame.file, glue, numel(glue))
      break
    elseif ~isempty(frame.file) && frame.line > 0
      text = sprintf('%s\n  in %s, line %d', text, frame.file, frame.line);
    end
  end
end
