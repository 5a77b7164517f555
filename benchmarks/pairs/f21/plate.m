% Laplace equation on a plate, interior nodes only
nr = 3; nc = 4;
Ttop = 120; Tbot = 20; Tleft = 65; Tright = 35;
Dr = 2*eye(nr) - diag(ones(nr-1,1),1) - diag(ones(nr-1,1),-1);
Dc = 2*eye(nc) - diag(ones(nc-1,1),1) - diag(ones(nc-1,1),-1);
A = kron(eye(nc), Dr) + kron(Dc, eye(nr));
b = zeros(nr, nc);
b(1,:) = b(1,:) + Ttop;
b(end,:) = b(end,:) + Tbot;
b(:,1) = b(:,1) + Tleft;
b(:,end) = b(:,end) + Tright;
u = A\b(:);
T = reshape(u, nr, nc);
dlmwrite('plate_out.csv', T, 'precision', '%.3f');
fprintf('Mean temperature %.3f\n', mean(u));
