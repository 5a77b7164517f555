% lossless network, diagonal from row sums
stuff=[0 1 1.0; 0 2 0.8; 1 2 0.4; 1 3 0.2; 2 3 0.2; 3 4 0.08];
nn=max(max(stuff(:,1:2)));
w=zeros(nn); gnd=zeros(nn,1);
for kk=1:size(stuff,1)
  aa=min(stuff(kk,1:2)); bb=max(stuff(kk,1:2));
  yy=-1i/stuff(kk,3);
  if aa==0
    gnd(bb)=gnd(bb)+yy;
  else
    w(aa,bb)=w(aa,bb)+yy;
  end
end
w=w+w.';
Ybus=diag(sum(w,2)+gnd)-w
