% Faults at the terminals of a generator
E = 1; Z1 = 0.24j; Z2 = 0.21j; Z0 = 0.08j; Zn = 0.03j;
MVA = 40; kV = 11;
Ib = MVA/(sqrt(3)*kV);
Zg = Z0 + 3*Zn;
I1 = E/(Z1 + Z2 + Zg);
LG = seq2abc([I1; I1; I1]);
I1 = E/(Z1 + Z2);
LL = seq2abc([0; I1; -I1]);
I1 = E/(Z1 + Z2*Zg/(Z2 + Zg));
I2 = -I1*Zg/(Z2 + Zg);
I0 = -I1*Z2/(Z2 + Zg);
LLG = seq2abc([I0; I1; I2]);
fprintf('LG  %8.3f %8.3f %8.3f kA\n', abs(LG)*Ib);
fprintf('LL  %8.3f %8.3f %8.3f kA\n', abs(LL)*Ib);
fprintf('LLG %8.3f %8.3f %8.3f kA\n', abs(LLG)*Ib);
