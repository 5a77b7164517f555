% Torque-speed curve of a cage motor
VL = 415; f = 50; poles = 4;
R1 = 0.52; R2 = 0.38; X1 = 1.15; X2 = 0.92;
V = VL/sqrt(3);
Ns = 120*f/poles;
ws = 2*pi*Ns/60;
s = linspace(1, 0.01, 100);
T = 3*V^2*(R2./s)./(ws*((R1 + R2./s).^2 + (X1+X2)^2));
Zs = sqrt(R1^2 + (X1+X2)^2);
smax = R2/Zs
Tmax = 3*V^2/(2*ws*(R1 + Zs))
plot(Ns*(1-s), T, 'LineWidth', 2)
xlabel('Speed (rpm)')
ylabel('Torque (Nm)')
title('Torque-speed curve')
