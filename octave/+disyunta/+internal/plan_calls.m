% Work out the CALLS that compute the objective, the constraints and the costs.
%
% GIVEN holds each of those as a handle or as a member of one of the FAMILIES. PLACES names them,
% and IS_CONSTRAINT marks those that may have several values for a point; WIDTHS says how many.
% The handles are tried on the PROBES.
%
% CALLS is a struct array. Each has a handle, its place, its reading (see read_handle), its
% width, and the columns that it fills among all the values. FUNCTIONS has a handle for each of
% those columns, which takes a batch.

function [calls, widths, functions] = plan_calls(given, places, is_constraint, families, probes)
  is_member = cellfun('isclass', given, 'struct');
  own = find(~is_member);
  widths = ones(size(given));
  readings = cell(size(given));
  for g = own
    [readings{g}, widths(g)] = disyunta.internal.read_handle(given{g}, places{g}, ...
                                                             is_constraint(g), probes);
  end
  columns = mat2cell(1:sum(widths), 1, widths);
  calls = struct('handle', given(own), 'place', places(own), 'reading', readings(own), ...
                 'width', num2cell(widths(own)), 'columns', columns(own));

  functions = cell(1, sum(widths));
  for c = 1:numel(calls)
    functions(calls(c).columns) = split_call(calls(c));
  end

  members = find(is_member);
  [family, number] = check_members(given(members), places(members), numel(families));
  for f = unique(family)
    [handle, numbers, kin] = deal(families{f}, number(family == f), members(family == f));
    calls(end + 1) = struct('handle', @(x) handle(x, numbers), 'place', places{kin(1)}, ...
                            'reading', 'elementwise', 'width', numel(kin), ...
                            'columns', [columns{kin}]);
    functions([columns{kin}]) = arrayfun(@(n) @(x) handle(x, n), numbers, 'UniformOutput', false);
  end
end

function functions = split_call(call)
  if call.width == 1 && any(strcmp(call.reading, {'elementwise', 'batch'}))
    functions = {call.handle};
  else
    nth = @(values, n) values(:, n);
    functions = arrayfun(@(n) @(x) nth(disyunta.internal.call_by_point(call, x), n), ...
                         1:call.width, 'UniformOutput', false);
  end
end

function [family, number] = check_members(members, places, family_count)
  [family, number] = deal(zeros(size(members)));
  for m = 1:numel(members)
    try
      [family(m), number(m)] = deal(members{m}.family, members{m}.member);
    catch
      break
    end
  end
  wrong = find(~ismember(family, 1:family_count), 1);
  if ~isempty(wrong)
    disyunta.internal.refuse('%s must be a function handle, or name one of problem.families', ...
                             places{wrong});
  end
end
