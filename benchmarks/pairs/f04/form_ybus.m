% Ybus by inspection. Columns: from to R X B/2
ld = load('lines.txt');
nb = max(max(ld(:,1:2)));
Ybus = zeros(nb);
for k = 1:size(ld,1)
    p = ld(k,1); q = ld(k,2);
    y = 1/(ld(k,3) + j*ld(k,4));
    Ybus(p,q) = Ybus(p,q) - y;
    Ybus(q,p) = Ybus(q,p) - y;
    Ybus(p,p) = Ybus(p,p) + y + j*ld(k,5);
    Ybus(q,q) = Ybus(q,q) + y + j*ld(k,5);
end
disp('Conductance matrix')
disp(real(Ybus))
disp('Susceptance matrix')
disp(imag(Ybus))
