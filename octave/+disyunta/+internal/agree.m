% Where A and B are equal, or both NaN, or no further apart than a finite SLACK.

function same = agree(a, b, slack)
  same = a == b | (isnan(a) & isnan(b)) | (abs(a - b) <= slack & isfinite(slack));
end
