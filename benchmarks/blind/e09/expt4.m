clc;clear;
data=[0 1 0 0.15; 1 2 0.02 0.1; 2 3 0.03 0.2; 0 3 0 0.3];
nl=data(:,1); nr=data(:,2);
y=1./(data(:,3)+1i*data(:,4));
n=max([nl;nr]);
Y=zeros(n);
for k=1:length(y)
    if nl(k)>0, Y(nl(k),nl(k))=Y(nl(k),nl(k))+y(k); end
    if nr(k)>0, Y(nr(k),nr(k))=Y(nr(k),nr(k))+y(k); end
    if nl(k)>0 || nr(k)>0
        Y(nl(k),nr(k))=Y(nl(k),nr(k))-y(k);
        Y(nr(k),nl(k))=Y(nl(k),nr(k));
    end
end
Zbus=inv(Y)
