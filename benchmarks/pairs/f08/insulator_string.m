% Voltage across each disc, counted from the cross-arm
n = 5;
K = 0.12;
VL = 132;

v = ones(1, n);
for i = 2:n
    v(i) = v(i-1) + K*sum(v(1:i-1));
end
Vph = VL/sqrt(3);
v = v*Vph/sum(v);
eff = mean(v)/v(n)*100;
disp('Disc voltages in kV:')
disp(v)
disp(['Efficiency = ', num2str(eff), ' %'])
