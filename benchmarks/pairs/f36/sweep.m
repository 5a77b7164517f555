% Backward/forward sweep. Each row: R X (ohm), P (kW), Q (kvar)
F = load('feeder.txt');
Vs = 11000;
n = size(F,1);
Z = F(:,1) + 1i*F(:,2);
S = (F(:,3) + 1i*F(:,4))*1e3;
V = Vs*ones(n,1);
for it = 1:15
    J = conj(S./V);
    for k = n-1:-1:1
        J(k) = J(k) + J(k+1);
    end
    V(1) = Vs - Z(1)*J(1);
    for k = 2:n
        V(k) = V(k-1) - Z(k)*J(k);
    end
end
fid = fopen('profile.txt', 'w');
for k = 1:n
    fprintf(fid, '%d %.5f %.2f\n', k, abs(V(k))/Vs, abs(J(k))/sqrt(3));
end
fclose(fid);
fprintf('Loss %.3f kW\n', sum(abs(J).^2.*F(:,1))/1e3);
