% symmetrical fault study
clear
zdata=[0 1 0 0.2
       0 2 0 0.4
       1 2 0.05 0.8
       1 3 0.03 0.4
       2 3 0.03 0.4];
N=max(max(zdata(:,1:2)));
Yaug=zeros(N+1);
for k=1:size(zdata,1)
    ends=zdata(k,1:2)+1;
    Yaug(ends,ends)=Yaug(ends,ends)+[1 -1;-1 1]/complex(zdata(k,3),zdata(k,4));
end
Ybus=Yaug(2:end,2:end);
Zbus=inv(Ybus)
f=N; Zf=0.1i;
If=1/(Zbus(f,f)+Zf);
V=1-Zbus(:,f)*If;
fprintf('Fault current at bus %d = %.4f pu\n',f,abs(If));
fprintf('|V| = %.4f\n',abs(V));
