% Add to the tables what the user's stages did since the last call: see disyunta_draws.

function [names, values] = with_tally(names, values)
  tally = disyunta_draws('tally');
  names = [names(:); fieldnames(tally)];
  values = [values(:); struct2cell(tally)];
end
