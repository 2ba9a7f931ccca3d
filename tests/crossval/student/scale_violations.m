function V = scale_violations(G)
V = zeros(size(G));
for c = 1:columns(G)
    bad = find(G(:, c) > 0)
    V(bad, c) = G(bad, c) / max(G(:, c));
end
