% Symmetrical components of unbalanced currents
mag = [118 96 131];
ang = [-12 -141 103];
a = exp(1j*2*pi/3);
A = [1 1 1; 1 a^2 a; 1 a a^2];
Iabc = zeros(3,1);
for k = 1:3
    Iabc(k) = mag(k)*(cosd(ang(k)) + 1j*sind(ang(k)));
end
I012 = inv(A)*Iabc
% neutral current
In = sum(Iabc)
% unbalance factor
u = abs(I012(3))/abs(I012(2))*100;
fprintf('Unbalance factor = %.3f percent\n', u);
