function [S, T] = simpson_damped(a, b, n)
% Integral of exp(-x/2)*cos(x)^2 by Simpson and trapezium rules
if mod(n,2) == 1
    n = n + 1;
end
h = (b - a)/n;
x = linspace(a, b, n+1);
y = integrand(x);
odd = sum(y(2:2:n));
even = sum(y(3:2:n-1));
S = h/3*(y(1) + 4*odd + 2*even + y(end));
T = trapz(x, y);
end

function y = integrand(x)
y = exp(-x/2).*cos(x).^2;
end
