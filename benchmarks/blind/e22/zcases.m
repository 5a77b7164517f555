% Zbus step by step
% 1 new-ref, 2 new-old, 3 old-ref, 4 old-old
T=[1 1 0 0.25
   2 2 1 0.10
   2 3 1 0.10
   3 2 0 0.25
   4 2 3 0.10];
Z=[];
for s=1:size(T,1)
  hi=max(T(s,2:3)); lo=min(T(s,2:3)); zb=1i*T(s,4);
  switch T(s,1)
    case 1
      Z=blkdiag(Z,zb);
    case 2
      Z=[Z Z(:,lo);Z(lo,:) Z(lo,lo)+zb];
    case 3
      Z=[Z Z(:,hi);Z(hi,:) Z(hi,hi)+zb];
    case 4
      Z=[Z Z(:,hi)-Z(:,lo);Z(hi,:)-Z(lo,:) zb+Z(hi,hi)+Z(lo,lo)-2*Z(hi,lo)];
  end
  if T(s,1)>2
    Z=Z(1:end-1,1:end-1)-Z(1:end-1,end)*Z(end,1:end-1)/Z(end,end);
  end
  fprintf('after step %d\n',s); disp(Z)
end
