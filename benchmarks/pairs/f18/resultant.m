% Resultant of coplanar forces
n = input('How many forces? ');
Rx = 0;
Ry = 0;
for k = 1:n
    F = input('Magnitude (N): ');
    a = input('Angle (deg): ');
    Rx = Rx + F*cosd(a);
    Ry = Ry + F*sind(a);
end
R = sqrt(Rx^2 + Ry^2);
theta = atan2(Ry, Rx)*180/pi;
fprintf('\nRx = %.3f N, Ry = %.3f N\n', Rx, Ry);
fprintf('Resultant %.3f N\n', R);
fprintf('Direction %.2f deg\n', theta);
