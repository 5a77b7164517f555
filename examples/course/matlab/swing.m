% Experiment 3: the swing curve of a machine on an infinite bus, through a fault and its clearing.
H = 5; f = 50; Pm = 0.8;
before = 1.8; during = 0.65; after = 1.46;
step = 0.01; cleared = 30; steps = 120;

delta = asin(Pm / before);
speed = 0;
for k = 1:steps
    if k <= cleared
        Pmax = during;
    else
        Pmax = after;
    end
    speed = speed + step * pi * f / H * (Pm - Pmax * sin(delta(k)));
    delta(k + 1) = delta(k) + step * speed;
end

fprintf('The largest angle is %.2f degrees\n', max(delta) * 180 / pi);
t = (0:steps) * step;
plot(t, delta * 180 / pi);
xlabel('Seconds'); ylabel('Degrees');
