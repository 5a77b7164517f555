% short circuit levels
lines=[1 2 0.01 0.10; 2 3 0.02 0.15; 1 3 0.02 0.20];
gens=[1 0.15; 3 0.25];   % bus, Xd''
n=max([lines(:,1);lines(:,2);gens(:,1)]);
Y=zeros(n);
for k=1:size(lines,1)
  b=lines(k,1:2);
  Y(b,b)=Y(b,b)+[1 -1;-1 1]/(lines(k,3)+1i*lines(k,4));
end
for g=1:size(gens,1)
  b=gens(g,1);
  Y(b,b)=Y(b,b)+1/(1i*gens(g,2));
end
Zbus=Y.^-1
for b=1:n
  fprintf('bus %d : %.1f MVA\n',b,100/abs(Zbus(b,b)));
end
