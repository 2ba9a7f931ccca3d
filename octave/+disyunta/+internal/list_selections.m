% Group the disjunctions that the PROPOSITIONS link, and list the selections that satisfy them.
%
% GROUPS is a row of structs. Each has its disjunctions, in rising order, and its selections:
% a row of disjunct indices for each, with the last disjunction varying fastest.

function groups = list_selections(propositions, model)
  spans = cell(size(propositions));
  label = zeros(size(model.first_disjunct));  % a group's first disjunction; 0 outside logic
  for p = 1:numel(propositions)
    spans{p} = unique(model.disjunct_owner(propositions{p}.mentions));
    linked = label > 0 & ismember(label, label(spans{p}));
    linked(spans{p}) = true;
    label(linked) = find(linked, 1);
  end

  relevant = cell(size(label));  % the propositions that mention each disjunction
  for p = 1:numel(propositions)
    for d = spans{p}
      relevant{d}{end + 1} = propositions{p};
    end
  end

  leaders = find(label == 1:numel(label));
  groups = struct('disjunctions', cell(1, numel(leaders)), 'selections', []);
  for g = 1:numel(leaders)
    groups(g).disjunctions = find(label == leaders(g));
    groups(g).selections = enumerate(groups(g).disjunctions, relevant, model);
  end
end

function selections = enumerate(members, relevant, model)
  % Add one disjunction at a time, and drop the partial selections that are already false.
  selections = zeros(1, 0, merge(numel(model.disjunct_owner) < 2^16, 'uint16', 'uint32'));
  column = zeros(size(model.disjunct_owner));  % where each disjunct is decided; 0 if not yet
  for step = 1:numel(members)
    disjuncts = find(model.disjunct_owner == members(step));
    column(disjuncts) = step;
    extended = cell(numel(disjuncts), 1);
    total = 0;
    for k = 1:numel(disjuncts)
      selections(:, step) = disjuncts(k);
      extended{k} = find(may_hold(relevant{members(step)}, selections, column));
      total = total + numel(extended{k});
      check_size(total, step == numel(members), members, model);
    end
    if total == 0
      disyunta.internal.refuse('the logic is contradictory: no selection in %s satisfies it', ...
                               name_group(members, model));
    end
    added = disjuncts(disyunta.internal.spread(cellfun('numel', extended)'));
    [origins, order] = sort(vertcat(extended{:}));
    selections = selections(origins, :);
    selections(:, step) = added(order);
  end
end

function possible = may_hold(propositions, selections, column)
  possible = true(size(selections, 1), 1);
  for p = 1:numel(propositions)
    [~, fails] = judge(propositions{p}, selections, column);
    possible = possible & ~fails;
  end
end

function [holds, fails] = judge(node, selections, column)
  % Three-valued truth: where neither output is true, the undecided disjunctions will settle it.
  decided = reshape(node.leaves(column(node.leaves) > 0), 1, []);
  count = sum(selections(:, column(decided)) == cast(decided, class(selections)), 2);
  undecided = numel(node.leaves) - numel(decided);
  for c = 1:numel(node.children)
    [holds, fails] = judge(node.children{c}, selections, column);
    count = count + holds;
    undecided = undecided + ~(holds | fails);
  end

  if node.odd
    holds = undecided == 0 & mod(count, 2) == 1;
    fails = undecided == 0 & ~holds;
  else
    holds = count >= node.least & count + undecided <= node.most;
    fails = count > node.most | count + undecided < node.least;
  end
  if node.negated
    [holds, fails] = deal(fails, holds);
  end
end

function check_size(total, is_complete, members, model)
  if total > merge(is_complete, 250000, 1000000)
    disyunta.internal.refuse('the logic leaves more than %s selections in %s: link fewer', ...
                             merge(is_complete, '250,000 valid', '1,000,000 partial'), ...
                             name_group(members, model));
  end
end

function text = name_group(members, model)
  shown = model.disjunction_names(members(1:min(end, 5)));
  text = ['"', strjoin(shown, '", "'), '"'];
  if numel(members) > numel(shown)
    text = sprintf('%s and %d more disjunctions', text, numel(members) - numel(shown));
  end
end
