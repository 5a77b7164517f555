% building algorithm
from=[0 1 2 0 1];
to  =[1 2 3 3 3];
zz=[0.2i 0.01+0.1i 0.02+0.3i 0.25i 0.02+0.2i];
Z=[];
for e=1:length(zz)
  p=min(from(e),to(e)); q=max(from(e),to(e));
  if q>length(Z) && p==0
    Z(q,q)=zz(e);
  elseif q>length(Z)
    Z=[Z Z(p,:); Z(p,:) Z(p,p)+zz(e)];
  elseif p==0
    Z=Z-Z(:,q)*Z(q,:)/(Z(q,q)+zz(e));
  else
    u=Z(:,p)-Z(:,q);
    Z=Z-u*u.'/(u(p)-u(q)+zz(e));
  end
end
Z
