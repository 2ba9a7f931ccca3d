% model = disyunta.prepare(problem)
%
% Check a PROBLEM and lay it out as the MODEL that the stages take. Whatever is wrong with it
% raises the error disyunta:input. PROBLEM is a struct with these fields:
%
%   variables     A cell of structs, each with a name and one of
%                   'bounds', [0 8]                        continuous
%                   'type', 'integer', 'bounds', [0 5]
%                   'type', 'binary'
%                   'type', 'discrete', 'values', [2 3 6]
%                 All but the last may state the 'decimals' of their grid, 4 by default.
%   minimize      The objective, a function handle; or maximize. A handle may be written for one
%                 point, a row or a column: @(x) x(1)^2 + x(2). It is faster if it takes a
%                 matrix with a point in each row: @(x) x(:, 1).^2 + x(:, 2).
%   constraints   Optional. A cell of handles g, for g(x) <= 0, and of disyunta.equality(h).
%                 Each may return several values for a point: @(x) A * x(:) - b. One with the
%                 outputs [c, ceq], as for fmincon, stands for c <= 0 and ceq = 0.
%   disjunctions  Optional. A cell of structs, each with an optional name and a cell of
%                 disjuncts, of which exactly one is selected. A disjunct is a struct with a
%                 name, optional constraints, and an optional cost: a number or a handle.
%   logic         Optional. A cell of propositions that the selection must satisfy. Each is
%                 a disjunct's name or one of these, nested up to 128 deep:
%                   {'not', p}   {'implies', p, q}   {'iff', p, q}
%                   {'and', p, ...}   {'or', p, ...}   {'xor', p, ...}
%                   {'exactly', n, p, ...}   {'atmost', n, p, ...}   {'atleast', n, p, ...}
%                 Disjunctions that it links may have up to 250,000 valid selections.
%   name          Optional.
%   families      Optional. The command "disyunta export" writes it for large problems: handles
%                 f(x, n) with a column for each member in the row n. In place of a handle,
%                 struct('family', k, 'member', n) stands for @(x) problem.families{k}(x, n).
%
% "help disyunta.run" has an example.

function model = prepare(problem)
  if nargin < 1
    disyunta.internal.refuse('disyunta.prepare needs a problem: see "help disyunta.prepare"');
  end
  known = {'name', 'variables', 'minimize', 'maximize', 'constraints', 'disjunctions', 'logic', ...
           'families'};
  problem = disyunta.internal.check_fields(problem, known, 'problem');

  model = disyunta.internal.lay_out_genes(problem.variables);
  model.name = disyunta.internal.check_name(problem.name, 'problem', 'problem');
  [model, disjuncts] = add_disjunctions(model, problem.disjunctions);
  [model, objective] = add_objective(model, problem);
  [model, costs] = add_costs(model, disjuncts);
  probes = disyunta.internal.probe_points(model);
  constraints = with_second_outputs(list_constraints(problem.constraints, disjuncts), probes);
  model = add_calls(model, objective, constraints, costs, problem.families, probes);
  propositions = disyunta.internal.parse_logic(problem.logic, model.disjunct_names);
  model.groups = disyunta.internal.list_selections(propositions, model);
end

function [model, disjuncts] = add_disjunctions(model, disjunctions)
  disjunctions = disyunta.internal.check_list(disjunctions, 'problem.disjunctions');
  model.disjunction_names = cell(size(disjunctions));
  members = cell(size(disjunctions));
  for d = 1:numel(disjunctions)
    place = sprintf('problem.disjunctions{%d}', d);
    given = disyunta.internal.check_fields(disjunctions{d}, {'name', 'disjuncts'}, place);
    unnamed = sprintf('disjunction%d', d);
    model.disjunction_names{d} = disyunta.internal.check_name(given.name, place, unnamed);
    members{d} = check_disjuncts(given.disjuncts, [place, '.disjuncts']);
  end
  disjuncts = [cell(1, 0), members{:}];
  model.disjunct_names = cellfun(@(disjunct) disjunct.name, disjuncts, 'UniformOutput', false);
  disyunta.internal.check_unique(model.disjunct_names, 'disjuncts');

  counts = cellfun('numel', members);
  [model.disjunct_owner, position, model.first_disjunct] = disyunta.internal.spread(counts);
  model.nth_disjuncts = by_position(position);
  model.alike_disjunctions = struct('disjunctions', {}, 'disjuncts', {});
  for count = unique(counts)
    alike = find(counts == count);
    model.alike_disjunctions(end + 1).disjunctions = alike;
    model.alike_disjunctions(end).disjuncts = model.first_disjunct(alike) + (0:count - 1)';
  end
end

function disjuncts = check_disjuncts(disjuncts, list_place)
  disjuncts = disyunta.internal.check_list(disjuncts, list_place);
  if isempty(disjuncts)
    disyunta.internal.refuse('%s needs at least one disjunct', list_place);
  end
  known = {'name', 'constraints', 'cost'};
  for k = 1:numel(disjuncts)
    place = sprintf('%s{%d}', list_place, k);
    disjuncts{k} = disyunta.internal.check_fields(disjuncts{k}, known, place);
    disyunta.internal.check_name(disjuncts{k}.name, place);
  end
end

function [model, objective] = add_objective(model, problem)
  % OBJECTIVE is its function, over its place.
  if isempty(problem.minimize) == isempty(problem.maximize)
    disyunta.internal.refuse('problem needs exactly one of the fields minimize and maximize');
  end
  field = merge(isempty(problem.minimize), 'maximize', 'minimize');
  if ~is_function(problem.(field))
    disyunta.internal.refuse('problem.%s must be a function handle, such as @(x) x(:, 1)', field);
  end
  model.sense = merge(isempty(problem.minimize), 1, -1);
  objective = {problem.(field); ['problem.', field]};
end

function [model, varying] = add_costs(model, disjuncts)
  % VARYING has a column for each cost that is a function: the function, over its place.
  costs = cellfun(@(disjunct) disjunct.cost, disjuncts, 'UniformOutput', false);
  places = cell(size(costs));
  model.fixed_cost = zeros(size(costs));
  model.has_cost_function = false(size(costs));
  for k = find(~cellfun('isempty', costs))
    places{k} = sprintf('the cost of disjunct "%s"', disjuncts{k}.name);
    if isnumeric(costs{k}) && isreal(costs{k}) && isscalar(costs{k})
      model.fixed_cost(k) = double(costs{k});
    elseif is_function(costs{k})
      model.has_cost_function(k) = true;
    else
      disyunta.internal.refuse('%s must be a number or a function handle, not %s', ...
                               places{k}, disyunta.internal.describe(costs{k}));
    end
  end
  varying = [costs; places];
  varying = varying(:, model.has_cost_function);
end

function constraints = list_constraints(general, disjuncts)
  % A column for each: its function, its place, whether it is an equality, and its disjunct or 0.
  constraints = cell(1, 1 + numel(disjuncts));
  constraints{1} = check_constraints(general, 'the problem', 0);
  for k = 1:numel(disjuncts)
    constraints{1 + k} = check_constraints(disjuncts{k}.constraints, ...
                                           sprintf('disjunct "%s"', disjuncts{k}.name), k);
  end
  constraints = [constraints{:}];
end

function constraints = check_constraints(list, owner_place, owner)
  list = disyunta.internal.check_list(list, ['the constraints of ', owner_place]);
  constraints = cell(4, numel(list));
  for c = 1:numel(list)
    place = sprintf('constraint %d of %s', c, owner_place);
    given = list{c};
    is_equality = isscalar(given) && isfield(given, 'equality');
    if is_equality
      given = given.equality;
    end
    if ~is_function(given)
      disyunta.internal.refuse('%s must be a function handle or disyunta.equality(h), not %s', ...
                               place, disyunta.internal.describe(given));
    end
    constraints(:, c) = {given; place; is_equality; owner};
  end
end

function constraints = with_second_outputs(constraints, probes)
  % A handle that returns [c, ceq] becomes two constraints.
  each = num2cell(constraints, 1);
  for c = find(cellfun('isclass', constraints(1, :), 'function_handle'))
    [handle, place, is_equality, owner] = constraints{:, c};
    parts = disyunta.internal.split_outputs(handle, place, probes);
    if ~isempty(parts) && is_equality
      disyunta.internal.refuse(['%s returns [c, ceq], but disyunta.equality takes one output: ', ...
                                'give the handle alone'], place);
    elseif ~isempty(parts)
      each{c} = [parts; {place, ['the second output of ', place]}; {false, true}; {owner, owner}];
    end
  end
  constraints = [cell(4, 0), each{:}];
end

function yes = is_function(given)
  yes = is_function_handle(given) || (isscalar(given) && isfield(given, 'family'));
end

function model = add_calls(model, objective, constraints, costs, families, probes)
  % A constraint takes a row of the model for each value that it has at a point.
  given = [objective, constraints(1:2, :), costs];
  is_constraint = [false, true(1, size(constraints, 2)), false(1, size(costs, 2))];
  families = disyunta.internal.check_list(families, 'problem.families');
  [model.calls, widths, model.functions] = ...
    disyunta.internal.plan_calls(given(1, :), given(2, :), is_constraint, families, probes);
  model.function_places = given(2, disyunta.internal.spread(widths));

  source = disyunta.internal.spread(widths(2:1 + size(constraints, 2)));
  model.is_equality = logical([zeros(1, 0), constraints{3, source}]);
  model.row_owner = [zeros(1, 0), constraints{4, source}];
  owners = 1 + numel(model.fixed_cost);
  model.row_membership = sparse(1:numel(source), 1 + model.row_owner, 1, numel(source), owners);
  [~, position] = disyunta.internal.spread(full(sum(model.row_membership, 1)));
  model.nth_rows = by_position(position);
end

function nth = by_position(position)
  % nth{n} lists, in rising order, the items whose position is n.
  nth = cell(1, 0);
  if ~isempty(position)
    [sorted, items] = sort(position);
    nth = mat2cell(items, 1, diff([0, find(diff([sorted, Inf]))]));
  end
end

%!function model = with_variable(varargin)
%!  model = disyunta.prepare(struct('variables', struct('name', 'x', varargin{:}), ...
%!                                  'minimize', @(x) x));
%!endfunction

%!function model = with_field(name, value)
%!  model = disyunta.prepare(setfield(disyunta.internal.worked_example(), name, value));
%!endfunction

%!function on = selections(count, varargin)
%!  % The first group's selections, among COUNT disjunctions of "off<d>" and "on<d>".
%!  p = struct('variables', struct('name', 'x', 'bounds', [0 1]), 'minimize', @(x) x);
%!  for d = 1:count
%!    p.disjunctions{d}.disjuncts = struct('name', {sprintf('off%d', d), sprintf('on%d', d)});
%!  end
%!  p.logic = varargin;
%!  model = disyunta.prepare(p);
%!  on = double(mod(model.groups(1).selections, 2) == 0);
%!endfunction

%!function proposition = nest(depth)
%!  proposition = 'on1';
%!  for level = 1:depth
%!    proposition = {'implies', proposition, 'off1'};
%!  end
%!endfunction

%!shared on
%! on = ostrsplit(sprintf('on%d ', 1:40), ' ', true);

%!assert(with_variable('bounds', [0 2], 'decimals', 2).width, 8)
%!assert(with_variable('bounds', [0 2.55], 'decimals', 2).width, 8)
%!assert(with_variable('bounds', [3 3], 'decimals', 308).width, 1)
%!assert(with_variable('type', 'binary').width, 14)
%!error <more than 52 genes> with_variable('bounds', [0 2^52], 'decimals', 0)
%!error <reversed> with_variable('bounds', [2 1])
%!error <needs bounds> with_variable('bounds', [0 Inf])
%!error <whole numbers> with_variable('type', 'integer', 'bounds', [0 1.5])
%!error <twice> with_variable('type', 'discrete', 'values', [1 1])
%!error <unknown field "bound"> with_variable('bound', [0 1])
%!error <exactly one of> with_field('minimize', @(x) 0)
%!error <constraint 1 of the problem must be> with_field('constraints', {'x <= 1'})
%!error <two disjuncts> with_field('disjunctions', struct('disjuncts', struct('name', {'a', 'a'})))
%!error <double braces> with_field('disjunctions', {struct('disjuncts', {1, 2})})
%!error <at least one disjunct> with_field('disjunctions', {struct('name', 'empty')})

%!test  # each operator against its truth table
%! table = dec2bin(0:7) - '0';
%! [a, b, c, n] = deal(table(:, 1), table(:, 2), table(:, 3), sum(table, 2));
%! cases = {{'and', on{1:3}}, n == 3; {'or', on{1:3}}, n > 0; {'xor', on{1:3}}, mod(n, 2) == 1
%!          {'exactly', 2, on{1:3}}, n == 2; {'atmost', 1, on{1:3}}, n <= 1
%!          {'atleast', 2, 'on1', 'on2', {'not', 'on3'}}, a + b + ~c >= 2
%!          {'implies', {'iff', 'on3', 'on1'}, 'off2'}, a ~= c | ~b};
%! for entry = cases'
%!   assert(selections(3, entry{1}), table(entry{2}, :));
%! end

%!assert(selections(4, {'iff', 'on1', 'on4'}, 'on2', {'xor', 'on3', 'on4'}), [0 1 0; 1 0 1])
%!assert(selections(40, {'exactly', 1, on{:}}), fliplr(eye(40)))
%!assert(selections(1, nest(128)), [0; 1])
%!error <more than 128 deep> selections(1, nest(129))
%!error <contradictory> selections(2, 'on1', {'implies', 'on1', 'on2'}, 'off2')
%!error <250,000 valid> selections(18, {'or', on{1:18}})
%!error <1,000,000 partial> selections(40, {'xor', on{:}})
%!error <"on2", which is not a disjunct> selections(1, 'on2')
%!error <takes two propositions> selections(1, {'implies', 'on1'})
%!error <count of "atmost"> selections(1, {'atmost', 'on1'})
