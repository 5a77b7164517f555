% Experiment 3: Gauss-Seidel load flow, bus 1 is slack
clc; clear;
y12 = 1/(0.02+0.06i); y13 = 1/(0.08+0.24i); y23 = 1/(0.06+0.18i);
Y = [y12+y13 -y12 -y13; -y12 y12+y23 -y23; -y13 -y23 y13+y23];
P = [0 -0.55 -0.62];
Q = [0 -0.20 -0.27];
V = [1.05 1 1];
err = 1; iter = 0;
while err > 1e-6 && iter < 200
    Vold = V;
    for i = 2:3
        s = 0;
        for k = 1:3
            if k ~= i
                s = s + Y(i,k)*V(k);
            end
        end
        V(i) = ((P(i)-1i*Q(i))/conj(V(i)) - s)/Y(i,i);
    end
    err = max(abs(V-Vold));
    iter = iter + 1;
end
iter
Vmag = abs(V)
delta = angle(V)*180/pi
