% The thesis's worked example (eq. 4.10), for the tests of the stages.
%
% GENES is its population (Table 4.7). SCORES are that population's, from the values of x cut
% to two decimals, which is how the thesis computed Tables 4.8 to 4.19.

function [problem, genes, scores] = worked_example()
  problem.variables = struct('name', {'x1', 'x2'}, 'type', {'continuous', 'integer'}, ...
                             'bounds', [0, 2], 'decimals', 2);
  problem.maximize = @(x) -12 * x(:, 1) + 23 * x(:, 2);
  problem.constraints = {@(x) 0.5 - (x(:, 1) + x(:, 2)), @(x) x(:, 1) - 2, @(x) x(:, 2) - 2};
  y1 = {@(x) -2 * x(:, 1) + x(:, 2) - 1, @(x) x(:, 1) - 0.5, @(x) 1 - x(:, 2)};
  y2 = {@(x) 2 * x(:, 1) + x(:, 2) - 5, @(x) 1.5 - x(:, 1), @(x) 1 - x(:, 2)};
  y3 = {@(x) 1.5 - (2 * x(:, 1) - x(:, 2)), @(x) x(:, 1) - 2, @(x) 0 - x(:, 2)};
  problem.disjunctions.disjuncts = struct('name', {'Y1', 'Y2', 'Y3'}, ...
                                          'constraints', {y1, y2, y3}, 'cost', {5, 6.5, 7.5});

  genes = ['1100100000111110'; '0101110110001111'; '0110001111000111'; '0001110011100000'
           '1100011011101001'; '0010000001011101'; '1101010001110011'; '0111011100101010'
           '0110110100011111'; '0010001110111101'] == '1';

  if nargout > 2
    model = disyunta.prepare(problem);
    options = disyunta.settings();
    s.x = floor(100 * disyunta.decode(genes, model)) / 100;
    [s.rows, s.objective, s.costs] = disyunta.evaluate(s.x, model, options);
    s.normalized = disyunta.normalize(s.rows);
    [s.joined, s.chosen, s.sums] = disyunta.infeasibility(s.normalized, s.costs, model, options);
    [s.psi, s.z, s.infeasibility] = disyunta.psi(s.objective, s.costs, s.chosen, s.joined, model);
    scores = s;
  end
end
