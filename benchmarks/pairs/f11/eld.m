% Economic dispatch, bisection on lambda
%       a    b     c     Pmin Pmax
gen = [480  5.4  0.0042  180  430
       390  5.7  0.0061  120  340
       210  6.1  0.0088   80  230];
PD = 905;
lo = min(gen(:,2) + 2*gen(:,3).*gen(:,4));
hi = max(gen(:,2) + 2*gen(:,3).*gen(:,5));
for it = 1:60
    lambda = (lo+hi)/2;
    P = (lambda - gen(:,2))./(2*gen(:,3));
    P = min(max(P, gen(:,4)), gen(:,5));
    if sum(P) > PD
        hi = lambda;
    else
        lo = lambda;
    end
end
F = gen(:,1) + gen(:,2).*P + gen(:,3).*P.^2;
fprintf('Unit    MW      Cost\n');
fprintf('%3d %9.3f %9.2f\n', [(1:3)' P F]');
fprintf('lambda = %.4f, total cost = %.2f\n', lambda, sum(F));
