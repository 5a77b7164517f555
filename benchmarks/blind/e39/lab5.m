% Lab 5 - Zbus with two helper functions
elem=[1 0 0 0.4; 2 0 0 0.5; 2 1 0.04 0.2; 3 2 0.02 0.1; 1 3 0.06 0.3];
Zbus=[];
for k=1:size(elem,1)
    b=sort(elem(k,1:2)); z=elem(k,3)+1i*elem(k,4);
    if b(2)>size(Zbus,1)
        Zbus=addbranch(Zbus,b(1),z);
    else
        Zbus=addlink(Zbus,b(1),b(2),z);
    end
end
Zbus
