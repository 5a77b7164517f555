clc
d=[1 2 0.02 0.06 0.03
   1 3 0.08 0.24 0.025
   2 3 0.06 0.25 0.02
   2 4 0.06 0.18 0.02
   3 4 0.01 0.03 0.01];
nb=max(max(d(:,1:2)));
nl=size(d,1);
Y=zeros(nb);
for i=1:nb
    p=d(i,1); q=d(i,2);
    y=1/complex(d(i,3),d(i,4));
    Y(p,p)=Y(p,p)+y+1j*d(i,5);
    Y(q,q)=Y(q,q)+y+1j*d(i,5);
    Y(p,q)=Y(p,q)-y;
    Y(q,p)=Y(q,p)-y;
end
disp('YBUS ='), disp(Y)
