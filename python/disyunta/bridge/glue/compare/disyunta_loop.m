% Report the start of a for loop over VALUES, with the number of its passes.

function values = disyunta_loop(site, values)
  disyunta_note(site, ~isempty(values) * numel(values) / max(rows(values), 1) + 1);
end
