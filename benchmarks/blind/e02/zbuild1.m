clear; clc
% type from to R X
D=[1 0 1 0.01 0.20
   2 1 2 0.04 0.30
   2 2 3 0.05 0.15
   3 0 3 0.02 0.25
   4 1 3 0.10 0.40];
Z=[];
for k=1:size(D,1)
  p=D(k,2); q=D(k,3); zb=D(k,4)+1j*D(k,5);
  switch D(k,1)
    case 1
      Z(q,q)=zb;
    case 2
      Z=[Z Z(:,p); Z(p,:) Z(p,p)+zb];
    case 3
      Z=Z-Z(:,q)*Z(q,:)/(Z(q,q)+zb);
    case 4
      d=Z(:,p)-Z(:,q);
      Z=Z-d*d'/(zb+Z(p,p)+Z(q,q)-2*Z(p,q));
  end
end
Zbus=Z
