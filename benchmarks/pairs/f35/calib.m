% Thermocouple calibration: temperature, millivolts
M = csvread('thermo.csv');
T = M(:,1);
mv = M(:,2);
p = polyfit(T, mv, 1);
fit = polyval(p, T);
res = mv - fit;
R2 = 1 - sum(res.^2)/sum((mv - mean(mv)).^2);
slope = p(1)*1000
offset = p(2)
sigma = std(res)
fprintf('R2 = %.5f\n', R2);
figure
plot(T, mv, 'o', T, fit, '-')
xlabel('deg C'), ylabel('mV')
