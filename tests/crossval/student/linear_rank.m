function [who, chance, wheel] = linear_rank(fit, viol, sp)
n = length(fit);
table = sortrows([viol > 0, -fit, (1:n)']);
who = table(:, 3);
total = 0;
for pos = 1:n
    chance(pos) = (2-sp)/n + 2*(n-pos)*(sp-1)/(n*(n-1));
    total = total + chance(pos);
    wheel(pos) = total;
end
