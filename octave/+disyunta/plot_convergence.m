% disyunta.plot_convergence(result)
% axes = disyunta.plot_convergence(result)
%
% Plot result.history, from disyunta.run, in the current figure: the answer's objective in the
% generations that had a feasible point, and its largest violation if some had none. AXES has
% a handle for each panel. An Octave without graphics prints the panels as text.
%
% Example:
%   problem.variables = {struct('name', 'x', 'bounds', [0 8])};
%   problem.minimize = @(x) (x - pi)^2;
%   disyunta.plot_convergence(disyunta.run(problem, struct('population', 10)))

function varargout = plot_convergence(result)
  if nargin < 1 || ~isscalar(result) || ~isfield(result, 'history')
    disyunta.internal.refuse('disyunta.plot_convergence takes a result of disyunta.run');
  end
  history = result.history;
  panels = struct('label', {'objective', 'largest violation'}, ...
                  'values', {merge(history.feasible, history.objective, NaN), ...
                             history.max_violation});
  panels = panels([any(history.feasible), ~all(history.feasible)]);
  heading = sprintf('%s, seed %d', merge(history.feasible(end), ...
                                         sprintf('Objective %.7g', history.objective(end)), ...
                                         'No feasible point'), result.seed);

  if isempty(available_graphics_toolkits())
    handles = [];
    printf('%s\n', heading);
    arrayfun(@(panel) print_panel(panel, history.generation), panels);
  else
    handles = draw_panels(panels, history.generation, heading);
  end
  varargout(1:nargout) = {handles};
end

function handles = draw_panels(panels, generation, heading)
  clf();
  handles = zeros(size(panels));
  for p = 1:numel(panels)
    handles(p) = subplot(numel(panels), 1, p);
    values = panels(p).values;
    [x, y] = stairs(generation([1:end, end]), values([1:end, end]));
    plot(x, y, 'linewidth', 2, generation(end), values(end), 'o', 'linewidth', 2);
    set(findobj(handles(p), 'type', 'line'), 'color', [0 0.45 0.74]);
    xlim([0, max(generation(end), 1)]);
    set(handles(p), 'xtick', unique(round(get(handles(p), 'xtick'))));
    ylabel(panels(p).label);
    grid('on');
  end
  xlabel('generation');
  title(handles(1), heading);
end

function print_panel(panel, generation)
  [height, width] = deal(10, 60);
  values = panel.values(round(linspace(1, numel(generation), width)))(:)';
  values(isinf(values)) = NaN;
  [top, bottom] = deal(max(values), min(values));
  level = 1 + round((height - 1) * (top - values) / max(top - bottom, realmin));
  marks = repmat(' ', height, width);
  marks(level == (1:height)') = '*';

  printf('\n%14s\n', panel.label);
  for line = 1:merge(top > bottom, height, 1)
    tick = sprintf('%.7g', merge(line == 1, top, bottom));
    printf('%14s |%s\n', merge(line == 1 || line == height, tick, ''), deblank(marks(line, :)));
  end
  printf('%14s +%s\n%14s  0%*d\n', '', repmat('-', 1, width), 'generation', width - 1, ...
         generation(end));
end

%!test  # drawn where Octave has graphics, and printed where it has none
%! history = struct('generation', (0:3)', 'feasible', [false; true; true; true], ...
%!                  'objective', [1; 9; 5; 4], 'max_violation', [2; 0; 0; 0]);
%! result = struct('history', history, 'seed', 7);
%! if isempty(available_graphics_toolkits())
%!   text = evalc('disyunta.plot_convergence(result)');
%!   assert(regexp(text, '^Objective 4, seed 7\n.* 9 \| +\*.* 4 \| +\*.*violation\n +2 \|\*'), 1);
%! else
%!   window = figure('visible', 'off');
%!   panels = disyunta.plot_convergence(result);
%!   drawn = get(findobj(panels(1), 'type', 'line', 'marker', 'none'), 'ydata');
%!   close(window);
%!   assert({numel(panels), unique(drawn(~isnan(drawn)))}, {2, [4 5 9]});
%! end
%!error <takes a result> disyunta.plot_convergence(struct('x', 1))
