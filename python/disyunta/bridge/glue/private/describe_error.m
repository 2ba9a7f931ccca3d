% The message of a FAILURE, and the calls that led to it outside the bridge.

function text = describe_error(failure)
  text = failure.message;
  bridge = {fileparts(fileparts(mfilename('fullpath'))), getenv('DISYUNTA_FOLDER')};
  shown = 0;
  for frame = failure.stack(:)'
    if strcmp(frame.name, 'disyunta_bridge') || shown == 4
      break
    elseif ~isempty(frame.file) && frame.line > 0 && ~startsWith(frame.file, bridge)
      text = sprintf('%s\n  in %s, line %d', text, frame.file, frame.line);
      shown = shown + 1;
    end
  end
end
