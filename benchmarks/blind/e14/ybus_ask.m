clc
clear
n=input('no of buses = ');
l=input('no of lines = ');
ybus=zeros(n,n);
for c=1:l
    fprintf('line %d\n',c);
    s=input('sending end = ');
    r=input('receiving end = ');
    z=input('series impedance (R+jX) = ');
    h=input('half line charging admittance (eg 0.02i) = ');
    ybus(s,s)=ybus(s,s)+1/z+h;
    ybus(r,r)=ybus(r,r)+1/z+h;
    ybus(s,r)=ybus(s,r)-1/z;
    ybus(r,s)=ybus(r,s)-1/z;
end
ybus
