% Gauss Seidel load flow, bus 1 slack, equal load on the others
ld=csvread('line.csv');
nb=max(max(ld(:,1:2)));
Ybus=zeros(nb);
for k=1:size(ld,1)
  ix=ld(k,1:2);
  y=1/(ld(k,3)+1i*ld(k,4));
  Ybus(ix,ix)=Ybus(ix,ix)+[y -y;-y y]+1i*ld(k,5)*eye(2);
end
Ybus
S=-(0.3+0.1i)*ones(nb,1);
V=ones(nb,1); V(1)=1.05;
for it=1:50
  for p=2:nb
    V(p)=(conj(S(p)/V(p))-Ybus(p,:)*V+Ybus(p,p)*V(p))/Ybus(p,p);
  end
end
disp([abs(V) angle(V)*180/pi])
