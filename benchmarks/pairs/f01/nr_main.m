% Newton-Raphson load flow. Bus 1 slack, the others PQ.
lines = [1 2 0.015 0.06; 1 3 0.03 0.11; 2 3 0.025 0.09; 3 4 0.02 0.08];
Pd = [0; 0.7; 0.45; 0.3];
Qd = [0; 0.3; 0.15; 0.12];
n = 4; V = [1.03; 1; 1; 1]; th = zeros(n,1);
Y = makey(lines, n); G = real(Y); B = imag(Y);
u = 2:n;
for it = 1:20
    T = th - th';
    C = (V*V').*(G.*cos(T) + B.*sin(T));
    S = (V*V').*(G.*sin(T) - B.*cos(T));
    P = sum(C,2); Q = sum(S,2);
    mis = [-Pd(u) - P(u); -Qd(u) - Q(u)];
    if max(abs(mis)) < 1e-8, break; end
    J1 = S - diag(Q); J2 = C + diag(P);
    J3 = diag(P) - C; J4 = S + diag(Q);
    dx = [J1(u,u) J2(u,u); J3(u,u) J4(u,u)]\mis;
    th(u) = th(u) + dx(1:n-1);
    V(u) = V(u).*(1 + dx(n:end));
end
fprintf('Bus   V(pu)   Angle\n');
for k = 1:n
    fprintf('%2d %9.4f %8.3f\n', k, V(k), th(k)*180/pi);
end
fprintf('Slack: %.4f pu active, %.4f pu reactive\n', P(1), Q(1));
