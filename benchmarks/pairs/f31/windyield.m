% Energy of a wind turbine from a table of speeds and hours
W = xlsread('wind.xlsx');
v = W(:,1); hrs = W(:,2);
vin = 3.5; vr = 12; vout = 25; Pr = 2000;
P = zeros(size(v));
for k = 1:length(v)
    if v(k) >= vin && v(k) < vr
        P(k) = Pr*(v(k)^3 - vin^3)/(vr^3 - vin^3);
    elseif v(k) >= vr && v(k) < vout
        P(k) = Pr;
    end
end
E = sum(P.*hrs)/1000;
fprintf('%6.1f %9.2f\n', [v P]');
fprintf('Energy %.2f MWh\n', E);
fprintf('Capacity factor %.4f\n', E*1000/(Pr*sum(hrs)));
