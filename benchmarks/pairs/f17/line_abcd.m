function T = line_abcd(z, y, len)
% ABCD matrix; z in ohm/km, y in S/km, len in km
Z = z*len;
Y = y*len;
if len <= 80
    A = 1; B = Z; C = 0;
elseif len <= 250
    A = 1 + Z*Y/2;
    B = Z;
    C = Y*(1 + Z*Y/4);
else
    g = sqrt(z*y); Zc = sqrt(z/y);
    A = cosh(g*len);
    B = Zc*sinh(g*len);
    C = sinh(g*len)/Zc;
end
T = [A B; C A];
end
