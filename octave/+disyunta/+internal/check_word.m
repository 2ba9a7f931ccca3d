% Check that WORD is one of the CHOICES. An empty one becomes the first.

function word = check_word(word, choices, place)
  if isempty(word)
    word = choices{1};
  elseif ~ischar(word) || ~isrow(word) || ~any(strcmp(word, choices))
    disyunta.internal.refuse('%s must be one of %s, not %s', place, strjoin(choices, ', '), ...
                             disyunta.internal.describe(word));
  end
end
