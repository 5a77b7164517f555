clc; clear;
disp('Zbus from Ybus, take reference as bus 0');
M=input('Enter [from to z; ...] : ');
p=real(M(:,1)); q=real(M(:,2)); z=M(:,3);
n=max([p;q]);
Y=zeros(n);
for k=1:length(z)
    v=zeros(n,1);
    if p(k)>0, v(p(k))=1; end
    if q(k)>0, v(q(k))=-1; end
    Y=Y+v*v'/z(k);
end
Zbus=inv(Y);
disp('Zbus is');
disp(Zbus);
