% driver for z bus building
net=[0 1 0 0.25; 1 2 0.02 0.1; 0 3 0 0.2; 2 3 0.03 0.15];
Zbus=[];
for k=1:size(net,1)
    Zbus=addel(Zbus,min(net(k,1:2)),max(net(k,1:2)),net(k,3)+1i*net(k,4));
end
Zbus
