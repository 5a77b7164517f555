% Swing curve by modified Euler
H = 4.5; f = 50; Pm = 0.85;
Ppre = 1.9; Pdur = 0.6; Ppost = 1.5;
dt = 0.01; nclear = 15; N = 80;
M = H/(pi*f);
d = zeros(1,N+1); w = d;
d(1) = asin(Pm/Ppre);
for k = 1:N
    if k <= nclear, Px = Pdur; else, Px = Ppost; end
    a1 = (Pm - Px*sin(d(k)))/M;
    dp = d(k) + dt*w(k);
    wp = w(k) + dt*a1;
    a2 = (Pm - Px*sin(dp))/M;
    d(k+1) = d(k) + dt*(w(k) + wp)/2;
    w(k+1) = w(k) + dt*(a1 + a2)/2;
end
fprintf('Angle at clearing %.3f deg\n', d(nclear+1)*180/pi);
fprintf('Largest angle %.3f deg\n', max(d)*180/pi);
plot((0:N)*dt, d*180/pi); grid on
