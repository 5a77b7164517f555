% L and C of a transposed three phase line
Dab = input('Distance a-b in m: ');
Dbc = input('Distance b-c in m: ');
Dca = input('Distance c-a in m: ');
r = input('Conductor radius in cm: ')/100;
nb = input('Conductors per bundle (1-3): ');
d = input('Bundle spacing in cm: ')/100;
GMD = (Dab*Dbc*Dca)^(1/3);
rp = r*exp(-0.25);
switch nb
    case 1
        Ds = rp; Dc = r;
    case 2
        Ds = sqrt(rp*d); Dc = sqrt(r*d);
    otherwise
        Ds = (rp*d^2)^(1/3); Dc = (r*d^2)^(1/3);
end
L = 0.2*log(GMD/Ds);
C = 55.6/log(GMD/Dc);
disp(['GMD = ' num2str(GMD) ' m']);
disp(['L = ' num2str(L) ' mH/km']);
disp(['C = ' num2str(C) ' nF/km']);
