function [x, it] = jacobi_solve(A, b, tol)
% JACOBI_SOLVE  Solve A x = b by Jacobi iteration from zero.
n = length(b);
x = zeros(n,1);
for it = 1:500
    xn = x;
    for i = 1:n
        o = [1:i-1, i+1:n];
        xn(i) = (b(i) - A(i,o)*x(o))/A(i,i);
    end
    change = max(abs(xn - x));
    x = xn;
    if change < tol
        break
    end
end
end
