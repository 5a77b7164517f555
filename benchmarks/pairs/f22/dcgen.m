% Separately excited DC generator
If_tab = [0 0.4 0.8 1.2 1.6 2.0];
E_tab = [8 104 182 228 251 264];    % at N0
N0 = 1500;
N = 1420;
Vf = 205; Rf = 150;
Ra = 0.35; Vbrush = 2;
Ia = 0:10:40;
If = Vf/Rf;
E0 = interp1(If_tab, E_tab, If, 'linear', 'extrap');
E = E0*N/N0
Vt = E - Ia*Ra - Vbrush;
disp('     Ia        Vt')
disp([Ia' Vt'])
reg = (E - Vt(end))/Vt(end)*100
