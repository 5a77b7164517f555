% Battery following a solar surplus, half-hour steps
surplus = [40, 60, 80, 20, -30, -70, -90, -50];   % kW
E0 = 50; Emin = 20; Emax = 140;                   % kWh
dt = 0.5;
n = length(surplus);
E = E0*ones(1, n+1);
fromgrid = zeros(1, n);
for k = 1:n
    want = E(k) + surplus(k)*dt;
    E(k+1) = min(Emax, max(Emin, want));
    fromgrid(k) = max(0, Emin - want);
end
E
imported = sum(fromgrid)
cycles = sum(abs(diff(E)))/(2*Emax)
