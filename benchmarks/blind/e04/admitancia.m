% Practica 2 - matriz de admitancias
clear all
de  =[1 1 2 2 3];
para=[2 3 3 3 4];
R=[0.01 0.02 0.03 0.03 0.015];
X=[0.05 0.08 0.12 0.12 0.06];
B=[0.04 0.06 0.02 0.02 0.03]; % susceptancia total
nb=max([de para]);
Ybarra=zeros(nb,nb);
for l=1:numel(de)
  a=de(l); c=para(l);
  ys=1/(R(l)+j*X(l));
  Ybarra(a,a)=Ybarra(a,a)+ys+j*B(l)/2;
  Ybarra(c,c)=Ybarra(c,c)+ys+j*B(l)/2;
  Ybarra(a,c)=-ys;
  Ybarra(c,a)=Ybarra(a,c);
end
disp('La matriz Ybarra es:')
disp(Ybarra)
