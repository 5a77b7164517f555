% Standard inverse overcurrent relays on a radial feeder
R(1).ct = 200; R(1).ps = 1.00; R(1).tms = 0.10; R(1).If = 2600;
R(2).ct = 400; R(2).ps = 0.75; R(2).tms = 0.22; R(2).If = 4100;
R(3).ct = 600; R(3).ps = 1.25; R(3).tms = 0.31; R(3).If = 6900;
for k = 1:numel(R)
    psm = R(k).If/(R(k).ct*R(k).ps);
    if psm > 20
        psm = 20;
    end
    if psm <= 1
        fprintf('Relay %d does not pick up\n', k);
        continue
    end
    t = 0.14*R(k).tms/(psm^0.02 - 1);
    fprintf('Relay %d: PSM %.2f, time %.4f s\n', k, psm, t);
end
