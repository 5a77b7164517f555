clc; clear all;
disp('1. New bus to reference');
disp('2. New bus to existing bus');
disp('3. Existing bus to reference');
disp('4. Between two existing buses');
disp('0. Finish');
Zbus = [];
while true
    choice = input('Type of modification: ');
    if choice == 0
        break
    end
    n = size(Zbus, 1);
    if choice > 1
        k = input('Existing bus: ');
    end
    if choice == 4
        m = input('Other existing bus: ');
    end
    zb = input('Branch impedance: ');
    switch choice
        case 1
            Zbus(n + 1, n + 1) = zb;
        case 2
            Zbus = [Zbus, Zbus(:, n); Zbus(n, :), Zbus(n, n) + zb];
        case 3
            Zbus = Zbus - Zbus(:, k) * Zbus(k, :) / (Zbus(k, k) + zb);
        case 4
            d = Zbus(:, k) - Zbus(:, m);
            Zbus = Zbus - d * d.' / (d(k) - d(m) + zb);
    end
    Zbus
end
