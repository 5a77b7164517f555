% Montagem da matriz Zbarra (so reatancias)
dados=load('rede.txt');
Z=[]; n=0;
for k=1:size(dados,1)
  p=min(dados(k,1:2)); q=max(dados(k,1:2)); z=1i*dados(k,3);
  if q>n % barra nova
    if p==0
      Z(q,q)=z;
    else
      Z=[Z Z(:,p); Z(p,:) Z(p,p)+z];
    end
    n=n+1;
  else % fecha laco
    a=zeros(n,1); a(q)=1;
    if p>0, a(p)=-1; end
    Z=Z-(Z*a)*(a'*Z)/(a'*Z*a+z);
  end
end
disp('Zbarra ='); disp(Z)
