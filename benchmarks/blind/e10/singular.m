% Ybus by singular transformation
clear
sb=[0 1 1 2 3];
eb=[1 2 3 3 0];
z=[0.5i 0.02+0.1i 0.04+0.2i 0.05+0.25i 0.4i];
e=length(z); n=max([sb eb]);
A=zeros(e,n);
for k=1:e
   if sb(k)~=0
      A(k,sb(k))=1;
   end
   if eb(k)~=0
      A(k,eb(k))=-1;
   end
end
yprim=diag(1./z);
Ybus=A'*yprim*A
