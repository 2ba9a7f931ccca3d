% Add to the tables a "taken.STAGE" for each stage of the user's that has run since the last call.

function [names, values] = with_tally(names, values)
  tally = disyunta_draws('tally');
  names = [names(:); regexprep(fieldnames(tally), '^(.)', 'taken.$1')];
  values = [values(:); struct2cell(tally)];
end
