% Octave's randi with one draw for each value: low + floor(u * (high - low + 1)).

function r = randi(varargin)
  r = real_randi(varargin{:});
  if disyunta_draws('call', 'randi', varargin)
    bounds = real(double(varargin{1}));
    if isscalar(bounds)
      bounds = [1, bounds];
    end
    r(:) = bounds(1) + floor(disyunta_draws('take', numel(r)) * (bounds(2) - bounds(1) + 1));
  end
end

function r = real_randi(varargin)
  persistent octaves
  if isempty(octaves)
    octaves = disyunta_handle([__octave_config_info__('fcnfiledir'), '/general'], 'randi');
  end
  outer = disyunta_draws('suspend');  % it calls rand
  resume = onCleanup(@() disyunta_draws('resume', outer));
  r = octaves(varargin{:});
end
