function Y=makeY(br)
n=max(max(br(:,1:2)));
Y=zeros(n);
for k=1:size(br,1)
  f=br(k,1); t=br(k,2); a=br(k,6);
  y=1/(br(k,3)+1i*br(k,4));
  ytt=y+1i*br(k,5);
  Y(f,f)=Y(f,f)+ytt/a^2;
  Y(t,t)=Y(t,t)+ytt;
  Y(f,t)=Y(f,t)-y/a;
  Y(t,f)=Y(t,f)-y/a;
end
end
