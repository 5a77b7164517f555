clear; close all;
lines = load('C:\Users\student06\Desktop\lines.txt');
Zbus = inv(admittances(lines));
fprintf('Bus impedance matrix:\n');
for r = 1:size(Zbus, 1)
    fprintf('%8.4f + j%6.4f ', [real(Zbus(r, :)); imag(Zbus(r, :))]);
    fprintf('\n');
end
figure; bar(abs(diag(Zbus))); title('Driving-point impedances');
