function Z=addbranch(Z,p,z)
if p==0
    Z=blkdiag(Z,z);
else
    Z=[Z Z(:,p);Z(p,:) Z(p,p)+z];
end
