% A VALUE from job.mat, with its texts and the user's MAT variables in place of what stands for
% them. Octave would cut a text of SciPy's short if it is not ASCII, so texts come as bytes.

function value = restored(value)
  if iscell(value)
    value = cellfun(@restored, value, 'UniformOutput', false);
  elseif isfield(value, 'disyunta_text')
    value = ['', char(value.disyunta_text)];
  elseif isstruct(value)
    value = structfun(@restored, value, 'UniformOutput', false);
    if isfield(value, 'disyunta_file')
      value = load(value.disyunta_file, value.name).(value.name);
    end
  end
end
