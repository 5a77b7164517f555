% Darcy friction factor and head loss for water
D = input('Diameter (m): ');
v = input('Velocity (m/s): ');
e = input('Roughness (mm): ');
nu = 1.004e-6; L = 250; g = 9.81;
Re = v*D/nu;
if Re < 2300
    f = 64/Re;
else
    f = 0.02;
    for k = 1:50
        fn = (-2*log10(e/1000/(3.7*D) + 2.51/(Re*sqrt(f))))^-2;
        done = abs(fn - f) < 1e-10;
        f = fn;
        if done, break, end
    end
end
fprintf('\nRe = %.0f\nf = %.5f\n', Re, f);
fprintf('Head loss = %.3f m\n', f*L/D*v^2/(2*g));
