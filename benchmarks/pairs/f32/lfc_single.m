% Single area LFC, primary control only
Tg = 0.25; Tt = 0.45; H = 5.5; D = 0.9; R = 0.06;
dPL = 0.15; f0 = 50;
A = [-D/(2*H) 1/(2*H) 0
     0 -1/Tt 1/Tt
     -1/(R*Tg) 0 -1/Tg];
B = [-1/(2*H); 0; 0];
t = 0:0.5:8;
df = zeros(size(t));
for k = 1:length(t)
    x = A\((expm(A*t(k)) - eye(3))*B*dPL);
    df(k) = f0*x(1);
end
fprintf('%5.1f %9.4f\n', [t; df]);
fprintf('Lowest sample %.4f Hz\n', min(df));
fprintf('Steady state %.4f Hz\n', -f0*dPL/(D + 1/R));
