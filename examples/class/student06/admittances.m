function Y = admittances(lines)
Y = zeros(max(max(lines(:, 1:2))) + 1);
for k = 1:size(lines, 1)
    ends = lines(k, 1:2) + 1;
    Y(ends, ends) = Y(ends, ends) + [1 -1; -1 1] / (1i * lines(k, 4));
end
Y = Y(2:end, 2:end);
end
