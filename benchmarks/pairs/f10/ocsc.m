% OC and SC tests on a single phase transformer
tr.S = 5000; tr.V = 400;
oc.V = 200; oc.I = 1.3; oc.W = 68;
sc.V = 19; sc.I = 12; sc.W = 104;
pf = 0.85;
R0 = oc.V^2/oc.W
Xm = oc.V/sqrt(oc.I^2 - (oc.W/oc.V)^2)
Req = sc.W/sc.I^2
Xeq = sqrt((sc.V/sc.I)^2 - Req^2)
Ifl = tr.S/tr.V;
x = 0.25:0.25:1.25;
out = x*tr.S*pf;
eff = 100*out./(out + oc.W + (x*Ifl).^2*Req);
reg = 100*x*Ifl*(Req*pf + Xeq*sin(acos(pf)))/tr.V;
disp('    load      eff       reg')
disp([x; eff; reg].')
