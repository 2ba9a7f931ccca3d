function [total, draws, order, kinds] = sample(x, options)
  total = 0;
  for k = 1:numel(x)
    if x(k) > options.least
      total = total + twice(x(k));
    end
  end
  draws = [rand(1, 2), randn(), randi([3, 8])];
  order = randperm(3);
  kinds = {options.name, 1i, speye(2), x > 1, int64(5), single(0.1), struct('a', 1)};
end

function w = twice(v)
  w = 2 * v;
end
