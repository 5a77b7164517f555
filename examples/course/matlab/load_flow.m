% Experiment 1: Gauss-Seidel load flow. Bus 1 is the slack, and the others are loads.
%        from to  R       X
lines = [1    2   0.02    0.04
         1    3   0.01    0.03
         2    3   0.0125  0.025];
P = [0 -2.566 -1.386];
Q = [0 -1.102 -0.452];
V = [1.05 1 1];
tolerance = 1e-6;

Y = zeros(3);
for k = 1:size(lines, 1)
    ends = lines(k, 1:2);
    Y(ends, ends) = Y(ends, ends) + [1 -1; -1 1] / (lines(k, 3) + 1i * lines(k, 4));
end

change = 1;
iterations = 0;
while change > tolerance
    V_old = V;
    for k = 2:3
        V(k) = V(k) + ((P(k) - 1i * Q(k)) / conj(V(k)) - Y(k, :) * V.') / Y(k, k);
    end
    change = max(abs(V - V_old));
    iterations = iterations + 1;
end

fprintf('Converged in %d iterations\n', iterations);
for k = 1:3
    fprintf('Bus %d: %.4f pu at %.3f degrees\n', k, abs(V(k)), angle(V(k)) * 180 / pi);
end
