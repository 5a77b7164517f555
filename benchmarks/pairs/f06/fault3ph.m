% Balanced fault using Zbus
br = [1 2 0.42; 1 3 0.31; 2 3 0.27; 3 4 0.18];   % from to X
src = [1 0.15; 4 0.22];                           % bus Xd
fb = 2; Zf = 0.05i;
Y = zeros(4);
for k = 1:size(br,1)
    n = br(k,1:2);
    Y(n,n) = Y(n,n) + [1 -1; -1 1]/(1i*br(k,3));
end
for k = 1:size(src,1)
    b = src(k,1);
    Y(b,b) = Y(b,b) + 1/(1i*src(k,2));
end
Z = inv(Y);
If = 1/(Z(fb,fb) + Zf);
V = 1 - Z(:,fb)*If;
fprintf('Fault current %.4f pu\n', abs(If));
for k = 1:4
    fprintf('Bus %d  %.4f pu\n', k, abs(V(k)));
end
