% Z bus building algorithm
clc
ne=input('Enter the number of elements: ');
Zb=[];
for e=1:ne
    disp('1-new bus to ref  2-new bus to old bus  3-old bus to ref  4-two old buses');
    c=input('Enter the case: ');
    z=input('Enter the impedance: ');
    n=size(Zb,1);
    if c==1
        Zb(n+1,n+1)=z;
    elseif c==2
        k=input('Old bus number: ');
        Zb=[Zb Zb(:,k); Zb(k,:) Zb(k,k)+z];
    elseif c==3
        k=input('Old bus number: ');
        Zb=Zb-Zb(:,k)*Zb(k,:)/(Zb(k,k)+z);
    else
        a=input('First bus: ');
        b=input('Second bus: ');
        Zb=Zb-(Zb(:,a)-Zb(:,b))*(Zb(a,:)-Zb(b,:))/(z+Zb(a,a)+Zb(b,b)-2*Zb(a,b));
    end
end
disp('Final Zbus'); disp(Zb)
