function Z=addel(Z,p,q,z)
n=size(Z,1);
if q>n
    if p>0
        Z(q,1:n)=Z(p,1:n);
        Z(1:n,q)=Z(1:n,p);
    end
    Z(q,q)=z;
elseif p==0
    Z=Z-Z(:,q)*Z(q,:)/(Z(q,q)+z);
else
    v=Z(:,p)-Z(:,q);
    Z=Z-v*v.'/(v(p)-v(q)+z);
end
end
