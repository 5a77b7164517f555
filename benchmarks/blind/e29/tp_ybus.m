% TP reseaux electriques : matrice d'admittance nodale
clear all
dep=[1;1;2;4;2];
arr=[2;4;3;3;1];
r=[0.01;0.02;0.015;0.03;0.01];
x=[0.08;0.10;0.09;0.14;0.08];
b=[0.10;0.06;0.08;0.04;0.10]; % susceptance totale
N=max([dep;arr]);
ys=1./(r+1i*x);
yd=ys+1i*b/2;
Y=sparse([dep;arr;dep;arr],[dep;arr;arr;dep],[yd;yd;-ys;-ys],N,N);
Y=full(Y);
disp('Matrice Y :'); disp(Y)
disp('G ='); disp(real(Y))
disp('B ='); disp(imag(Y))
