%       element  from  to   impedance
data = [   1      0    1    1.25i
           2      1    2    0.25i
           3      2    3    0.40i
           4      3    0    1.25i ];
Z = [];
for e = 1:size(data, 1)
    low = min(data(e, 2:3));
    high = max(data(e, 2:3));
    zb = data(e, 4);
    if high > size(Z, 1) && low == 0
        Z = blkdiag(Z, zb);
    elseif high > size(Z, 1)
        Z = [Z, Z(:, low); Z(low, :), Z(low, low) + zb];
    elseif low == 0
        Z = kron_reduce([Z, Z(:, high); Z(high, :), Z(high, high) + zb]);
    else
        d = Z(:, low) - Z(:, high);
        Z = kron_reduce([Z, d; d.', d(low) - d(high) + zb]);
    end
end
disp(round(Z, 4))

function Z = kron_reduce(A)
Z = A(1:end-1, 1:end-1) - A(1:end-1, end) * A(end, 1:end-1) / A(end, end);
end
