clear all
el=[0 1 0.2; 1 2 0.3; 2 3 0.1; 0 3 0.25; 1 3 0.5];
n=0; Z=[];
for m=1:size(el,1)
  p=min(el(m,1:2)); q=max(el(m,1:2)); x=el(m,3);
  if q>n && p==0
    Z(q,q)=x; n=q;
  elseif q>n
    Z=[Z Z(:,p);Z(p,:) Z(p,p)+x]; n=q;
  else
    if p==0
      c=Z(:,q); zll=Z(q,q)+x;
    else
      c=Z(:,p)-Z(:,q); zll=c(p)-c(q)+x;
    end
    for r=1:n
      for s=1:n-1
        Z(r,s)=Z(r,s)-c(r)*c(s)/zll;
      end
    end
  end
end
Zbus=1i*Z
