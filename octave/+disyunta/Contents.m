% disyunta: a genetic algorithm for disjunctive programs (Hernandez Lara, 2011).
%
% Solving
%   disyunta.run               search a problem
%   disyunta.polish            refine a result with sqp, off the grid
%   disyunta.plot_convergence  plot a result's progress
%   disyunta.prepare           the fields of a problem, and their check
%   disyunta.settings          the options and their defaults
%   disyunta.equality          a constraint h(x) = 0; a bare handle g means g(x) <= 0
%
% The stages, each disyunta.NAME
%   initialize, decode, evaluate, normalize, infeasibility, psi, ranking, selection,
%   crossover, mutation, survival
%
% The arithmetic of problem files, each disyunta.math.NAME
%   real_sqrt, real_log, real_log10, real_power, least, greatest, chain, total
%
% Each has its own help, as in "help disyunta.run".
%
% Example:
%   problem.variables = struct('name', {'a', 'b'}, 'bounds', [0 8]);
%   problem.maximize = @(x) 30 - (x(1) - 3.5)^2 - (x(2) - 2)^2;
%   problem.constraints = {@(x) [1 1; 1 -1] * x(:) - [6; 3]};
%   small = struct('name', 'small', 'constraints', {{@(x) x(1) - 3}}, 'cost', -5);
%   big = struct('name', 'big', 'constraints', {{@(x) 4 - x(1)}}, 'cost', -2);
%   problem.disjunctions{1}.disjuncts = {small, big};
%   result = disyunta.run(problem, struct('seed', 1, 'display', 'final'));
%   result = disyunta.polish(problem, result);
