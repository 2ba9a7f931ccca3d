function kids = mate(dad, mum, nbits)
kids = [dad; mum];
last = cumsum(nbits);
for j = 1:numel(nbits)
    point = randi([1, nbits(j)-1]);
    tail = last(j)-nbits(j)+point+1:last(j);
    kids(:, tail) = kids([2 1], tail);
end
