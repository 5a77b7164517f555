% DC load flow, bus 1 is the reference
sys = case4();
n = length(sys.P);
B = zeros(n);
for k = 1:size(sys.br,1)
    e = sys.br(k,1:2);
    B(e,e) = B(e,e) + [1 -1; -1 1]/sys.br(k,3);
end
base = 100;
th = [0; B(2:n,2:n)\(sys.P(2:n)/base)];
disp('Angles (deg)'); disp(th'*180/pi)
for k = 1:size(sys.br,1)
    a = sys.br(k,1); b = sys.br(k,2);
    F = (th(a) - th(b))/sys.br(k,3)*base;
    fprintf('%d-%d %8.2f MW %6.1f %%\n', a, b, F, abs(F)/sys.br(k,4)*100);
end
