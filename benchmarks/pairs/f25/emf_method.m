% Regulation of an alternator by the EMF method
kVA = input('Rating in kVA: ');
kV = input('Line voltage in kV: ');
pf = input('Power factor: ');
kind = input('1 for lagging, 2 for leading: ');
Ra = 0.42; Voc = 610; Isc = 105;
V = kV*1000/sqrt(3);
I = kVA/(sqrt(3)*kV);
Xs = sqrt((Voc/Isc)^2 - Ra^2)
phi = acosd(pf);
if kind == 2
    phi = -phi;
end
E = sqrt((V*pf + I*Ra)^2 + (V*sind(phi) + I*Xs)^2)
regulation = (E - V)/V*100
