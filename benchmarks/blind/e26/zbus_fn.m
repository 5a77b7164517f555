function Z = zbus_fn(tab)
% tab = [from to R X], node 0 is ground
if nargin==0
    tab=[1 0 0 0.3; 2 0 0 0.2; 1 2 0.05 0.25; 3 2 0.02 0.1];
end
n=max(max(tab(:,1:2)));
y=1./(tab(:,3)+1i*tab(:,4));
Y=zeros(n);
for a=1:n
    at=tab(:,1)==a | tab(:,2)==a;
    Y(a,a)=sum(y(at));
    for b=a+1:n
        Y(a,b)=-sum(y(at & (tab(:,1)==b | tab(:,2)==b)));
        Y(b,a)=Y(a,b);
    end
end
Z=Y\eye(n);
end
