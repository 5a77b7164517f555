function Z=addlink(Z,p,q,z)
c=Z(:,q); L=Z(q,q)+z;
if p~=0
    c=c-Z(:,p); L=L+Z(p,p)-2*Z(p,q);
end
Z=Z-c*c.'/L;
