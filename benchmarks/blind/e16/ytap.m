% Y bus with tap changing transformer
% from to R X a
L=[1 2 0.02 0.10 1
   2 3 0.00 0.15 0.95
   3 4 0.03 0.12 1
   1 4 0.04 0.20 1];
nb=max(max(L(:,1:2)));
Y=zeros(nb);
for k=1:size(L,1)
   p=L(k,1); q=L(k,2); a=L(k,5);
   y=1/(L(k,3)+L(k,4)*1i);
   Y(p,q)=Y(p,q)-y/a;
   Y(q,p)=Y(p,q);
   Y(p,p)=Y(p,p)+y/a;
   Y(q,q)=Y(q,q)+y;
end
Y
