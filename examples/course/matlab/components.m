% Experiment 2: the symmetrical components of three phase currents.
for k = 1:3
    magnitude(k) = input('Magnitude in amperes: ');
    degrees(k) = input('Angle in degrees: ');
end
I = (magnitude .* (cosd(degrees) + 1i * sind(degrees))).';
a = exp(2i * pi / 3);
I012 = [1 1 1; 1 a^2 a; 1 a a^2] \ I
unbalance = 100 * abs(I012(3)) / abs(I012(2))
