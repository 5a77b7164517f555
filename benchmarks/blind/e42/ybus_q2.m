% Question 2
ln=[1 2 0.02 0.08 0.02
    1 3 0.06 0.24 0.03
    2 3 0.04 0.16 0.02];
z=ln(:,3)+1i*ln(:,4);
y=1/z;
n=max(max(ln(:,1:2)));
Y=zeros(n);
for k=1:size(ln,1)
  a=ln(k,1); b=ln(k,2);
  Y(a,b)=Y(a,b)-y(k,1);
  Y(b,a)=Y(a,b);
  Y(a,a)=Y(a,a)+y(k,1)+1i*ln(k,5);
  Y(b,b)=Y(b,b)+y(k,1)+1i*ln(k,5);
end
Y
