function Y = makey(lines, n)
Y = zeros(n);
for k = 1:size(lines,1)
    e = lines(k,1:2);
    Y(e,e) = Y(e,e) + [1 -1; -1 1]/complex(lines(k,3), lines(k,4));
end
end
