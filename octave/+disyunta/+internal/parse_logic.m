% Check problem.logic against the disjuncts' NAMES, and return a tree for each proposition.
%
% Every operator is a claim about how many of its operands are true, so a node has
%   leaves       the operands that are disjuncts, as indices
%   children     the other operands, as nodes
%   least, most  the range that the count must lie in
%   odd          true if the count must be odd instead
%   negated      true if the node claims the opposite
%   mentions     every disjunct at or below it

function propositions = parse_logic(logic, names)
  propositions = disyunta.internal.check_list(logic, 'problem.logic');
  [context.sorted_names, context.disjuncts] = sort(names);
  for p = 1:numel(propositions)
    context.place = sprintf('problem.logic{%d}', p);
    propositions{p} = parse(propositions{p}, 1, context);
  end
end

function node = parse(given, depth, context)
  if ischar(given)
    given = {'or', given};
  elseif depth > 128
    disyunta.internal.refuse('%s is nested more than 128 deep', context.place);
  end
  [node, operator, operands] = read_operator(given, context.place);

  % The operands of implies are not alike, so neither is merged into the leaves.
  is_leaf = cellfun('isclass', operands, 'char') & ~strcmp(operator, 'implies');
  node.leaves = find_disjuncts(operands(is_leaf), context);
  node.children = operands(~is_leaf);
  node.mentions = node.leaves;
  for c = 1:numel(node.children)
    node.children{c} = parse(node.children{c}, depth + 1, context);
    node.mentions = [node.mentions, node.children{c}.mentions];
  end
  if strcmp(operator, 'implies')
    node.children{1}.negated = ~node.children{1}.negated;
  end
end

function [node, operator, operands] = read_operator(given, place)
  if ~iscell(given) || ~isvector(given) || isempty(given) || isempty(given{1})
    disyunta.internal.refuse('%s holds %s where a disjunct''s name or {operator, ...} belongs', ...
                             place, disyunta.internal.describe(given));
  end
  operators = {'not', 'and', 'or', 'xor', 'implies', 'iff', 'exactly', 'atmost', 'atleast'};
  operator = disyunta.internal.check_word(given{1}, operators, ['an operator in ', place]);
  place = sprintf('"%s" in %s', operator, place);
  operands = reshape(given(2:end), 1, []);
  if any(strcmp(operator, {'exactly', 'atmost', 'atleast'})) && ~isempty(operands)
    count = disyunta.internal.check_number(operands{1}, 0, Inf, true, ['the count of ', place]);
    operands = operands(2:end);
  end
  check_arity(operator, numel(operands), place);

  node = struct('least', 1, 'most', Inf, 'odd', any(strcmp(operator, {'xor', 'iff'})), ...
                'negated', any(strcmp(operator, {'not', 'iff'})));
  switch operator
    case 'and'
      node.least = numel(operands);
    case 'exactly'
      node.least = count;
      node.most = count;
    case 'atmost'
      node.least = 0;
      node.most = count;
    case 'atleast'
      node.least = count;
  end
end

function check_arity(operator, count, place)
  if strcmp(operator, 'not') && count ~= 1
    disyunta.internal.refuse('%s takes one proposition, not %d', place, count);
  elseif any(strcmp(operator, {'implies', 'iff'})) && count ~= 2
    disyunta.internal.refuse('%s takes two propositions, not %d', place, count);
  elseif count == 0
    disyunta.internal.refuse('%s needs at least one proposition', place);
  end
end

function disjuncts = find_disjuncts(names, context)
  disjuncts = zeros(1, numel(names));
  for n = 1:numel(names)
    at = 0;
    if isrow(names{n}) && ~isempty(context.sorted_names)
      at = lookup(context.sorted_names, names{n}, 'm');
    end
    if at == 0
      disyunta.internal.refuse(['%s names %s, which is not a disjunct; a proposition with an ', ...
                                'operator has its own braces, as in {{''not'', ''a''}}'], ...
                               context.place, disyunta.internal.describe(names{n}));
    end
    disjuncts(n) = context.disjuncts(at);
  end
end
