% Daily load curve
D = csvread('daily.csv', 1, 0);
cap = 120;
hrs = D(:,2) - D(:,1);
MW = D(:,3);
E = 0;
for k = 1:length(MW)
    E = E + MW(k)*hrs(k);
end
[peak, ip] = max(MW);
avg = E/sum(hrs);
fprintf('Energy          %.1f MWh\n', E);
fprintf('Peak            %.1f MW from hour %d\n', peak, D(ip,1));
fprintf('Load factor     %.4f\n', avg/peak);
fprintf('Capacity factor %.4f\n', avg/cap);
fprintf('Reserve         %.1f MW\n', cap - peak);
