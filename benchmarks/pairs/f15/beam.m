% Simply supported beam with point loads
L = 8;
W = [12 30 18];      % kN
a = [1.5 4.2 6.4];   % m from the left end
RB = sum(W.*a)/L;
RA = sum(W) - RB;
x = linspace(0, L, 41);
M = RA*x;
for k = 1:numel(W)
    past = x > a(k);
    M(past) = M(past) - W(k)*(x(past) - a(k));
end
disp(sprintf('RA = %.3f kN, RB = %.3f kN', RA, RB))
disp(sprintf('Largest moment on the grid = %.3f kNm', max(M)))
plot(x, M), xlabel('x (m)'), ylabel('M (kNm)')
