% modification of Zbus, columns: case p q z
tbl=[1 0 1 0.3i
     2 1 2 0.02+0.2i
     2 1 3 0.01+0.15i
     3 0 3 0.4i
     4 2 3 0.03+0.25i];
Z=[];
for r=1:size(tbl,1)
  c=real(tbl(r,1)); p=real(tbl(r,2)); q=real(tbl(r,3)); zb=tbl(r,4);
  n=size(Z,1);
  if c==1
    Z(n+1,n+1)=zb;
  elseif c==2
    Z=[Z Z(:,n); Z(n,:) Z(p,p)+zb];
  elseif c==3
    Z=Z-Z(:,q)*Z(q,:)/(Z(q,q)+zb);
  else
    Z=Z-(Z(:,p)-Z(:,q))*(Z(p,:)-Z(q,:))/(Z(p,p)+Z(q,q)-2*Z(p,q)+zb);
  end
end
disp('Zbus'); disp(Z)
