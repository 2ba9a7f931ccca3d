function point = bin2real(chrom, lo, hi, nbits)
% one chromosome to one point
last = cumsum(nbits);
for j = 1:numel(nbits)
    digits = chrom(last(j)-nbits(j)+1:last(j));
    fraction = polyval(double(digits), 2) / (2^nbits(j) - 1);
    point(j) = lo(j) + fraction * (hi(j) - lo(j));
end
