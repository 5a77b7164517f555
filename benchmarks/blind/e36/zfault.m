% Zbus and 3 phase fault
E=[0 1 0.15; 0 2 0.075; 1 2 0.1; 2 3 0.1; 1 3 0.1];
Z=[];
for k=1:size(E,1)
  p=min(E(k,1:2)); q=max(E(k,1:2)); z=1j*E(k,3); n=size(Z,1);
  col=zeros(n,1); dg=z;
  if p>0, col=Z(:,p); dg=dg+Z(p,p); end
  if q>n
    Z=[Z col; col.' dg];
  else
    dg=dg+Z(q,q)-2*col(q);
    col=col-Z(:,q);
    Z=Z+col*col.'/dg;
  end
end
Z
If=1./diag(Z);
disp('fault current at each bus (pu)'); disp(abs(If))
