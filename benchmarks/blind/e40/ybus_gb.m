% Ybus = G + jB
fr=[1 1 2 3]; to=[2 3 3 4];
R=[0.03 0.05 0.04 0.02];
X=[0.09 0.20 0.16 0.07];
n=max([fr to]);
G=zeros(n); B=zeros(n);
for k=1:length(fr)
  den=R(k)^2+X(k)^2;
  g=R(k)/den;
  b=X(k)/den;
  s=[fr(k) to(k)];
  G(s,s)=G(s,s)+g*[1 -1;-1 1];
  B(s,s)=B(s,s)+b*[1 -1;-1 1];
end
Ybus=G+1i*B
