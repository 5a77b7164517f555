% Weighted least squares state estimation (DC model)
load meas.mat      % H, z, sigma
W = diag(1./sigma.^2);
G = H'*W*H;
theta = G\(H'*W*z);
r = z - H*theta;
J = r'*W*r;
disp('Estimated angles (deg)');
disp(theta'*180/pi);
disp('Residuals (MW)');
disp(100*r');
fprintf('J = %.4f\n', J);
if J > 5.99
    disp('Bad data suspected');
else
    disp('Measurements accepted');
end
