% Power injected at each end of a line
mag = [1.04 0.98];
deg = [0 -6.5];
z = 0.03 + 0.14i;
hb = 0.02;
base = 100;

y = 1/z;
Y = [y+1i*hb, -y; -y, y+1i*hb];
V = (mag.*exp(1i*deg*pi/180))';
S = V.*conj(Y*V)*base;
for b = 1:2
    fprintf('bus %d: %.3f MW %.3f Mvar\n', b, real(S(b)), imag(S(b)));
end
fprintf('loss %.3f MW\n', sum(real(S)));
