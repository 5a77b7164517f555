% Lotka-Volterra, forward Euler
a = 0.9; b = 0.045; c = 0.6; d = 0.015;
h = 0.02; N = 500;
x = zeros(N+1,1); y = x;
x(1) = 55; y(1) = 12;
for k = 1:N
    x(k+1) = x(k) + h*(a*x(k) - b*x(k)*y(k));
    y(k+1) = y(k) + h*(d*x(k)*y(k) - c*y(k));
end
fprintf('Final prey %.3f\n', x(end));
fprintf('Final predators %.3f\n', y(end));
fprintf('Most predators %.3f\n', max(y));
plot(x, y)
xlabel('prey')
ylabel('predators')
