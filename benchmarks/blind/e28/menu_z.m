clear; Z=[];
ch=input('case (1-4, 0 to stop)? ');
while ch~=0
  x=input('reactance? ');
  if ch==1
    Z=blkdiag(Z,x);
  elseif ch==2
    k=input('existing bus? ');
    Z=[Z Z(:,k);Z(k,:) Z(k,k)+x];
  elseif ch==3
    k=input('existing bus? ');
    Z=Z-Z(:,k)*Z(k,:)/Z(k,k);
  else
    k=input('bus 1? '); m=input('bus 2? ');
    w=Z(:,k)-Z(:,m);
    Z=Z-w*w'/(w(k)-w(m)+x);
  end
  ch=input('case (1-4, 0 to stop)? ');
end
Zbus=1i*Z
