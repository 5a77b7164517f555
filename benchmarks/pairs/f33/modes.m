% Three storey shear building
m = [2100 1800 1300];
k = [3.2e6 2.6e6 1.9e6];
M = diag(m);
K = [k(1)+k(2) -k(2) 0; -k(2) k(2)+k(3) -k(3); 0 -k(3) k(3)];
[V, L] = eig(K, M);
[w2, ix] = sort(diag(L));
V = V(:,ix);
f = sqrt(w2)/(2*pi);
for n = 1:3
    phi = V(:,n)/V(3,n);
    fprintf('Mode %d: %.3f Hz, shape', n, f(n));
    fprintf(' %8.4f', phi);
    fprintf('\n');
end
