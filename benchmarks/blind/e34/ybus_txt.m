% Ybus from data file
A=load('ldata.txt');
f=A(:,1); t=A(:,2);
y=1./(A(:,3)+1i*A(:,4)); sh=1i*A(:,5);
n=max([f;t]); Y=zeros(n);
for k=1:numel(f)
    Y(f(k),t(k))=Y(f(k),t(k))-y(k);
    Y(t(k),f(k))=Y(f(k),t(k));
end
for m=1:n
    for k=1:numel(f)
        if f(k)==m
            Y(m,m)=Y(m,m)+y(k)+sh(k);
        end
    end
end
Y
