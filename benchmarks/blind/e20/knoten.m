% Knotenadmittanzmatrix, Uebung 3
clear
von =[1 1 2 3];
nach=[2 3 4 4];
R=[0.05 0.10 0.10 0.05];
X=[0.15 0.30 0.30 0.15];
y=(1./(R+1i*X))';
n=max([von nach]);
K=zeros(length(von),n);
for z=1:length(von)
    K(z,von(z))=1;
    K(z,nach(z))=-1;
end
Y=K'*diag(y)*K;
disp('Y-Matrix:')
disp(Y)
