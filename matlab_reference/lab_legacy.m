% A re-creation of the lab's Z-bus dialogue that behaves as the lab's listing does, DEFECTS INCLUDED.
% It exists to be compared with. For right answers use lab_fixed.m.
clear variables

N = input('enter the No Buses (((includes Ref Bus))) ==');

% loop-variable-as-j: answers are evaluated here, where i and j are counters and not the imaginary unit.
typed = zeros(0, 3);
z = zeros(N);
for i = 1:N
    for j = 1:N
        z(i, j) = input(sprintf('enter the impedance value b/w %d and %d bus=', i, j));
        if z(i, j) ~= 0
            typed(end + 1, :) = [i, j, z(i, j)];  % mirror-doubled: (i,j) and (j,i) are both kept
        end
    end
end
z
fprintf('case %s\n', '1:Ref bus to New bus', '2:Existing bus to New bus', ...
    '3:Existing bus to Ref bus', '4:Existing bus to Existing Bus');
for branch = typed.'
    i = real(branch(1));
    j = real(branch(2));
    b(i, j) = input(sprintf('Enter Case of branch Between buses %d and %d=', i, j));
end
b

newest = 0;
for branch = typed.'  % scan-order: no branch waits for its buses
    ends = real(branch(1:2));
    code = b(ends(1), ends(2));  % unchecked-code: it is followed, right or wrong
    if code == 1
        across = zeros(1, newest);
        down = across.';
        corner = branch(3);
    elseif code == 2 || code == 3  % last-bus: the newest row stands in for the bus that was named
        across = Z(newest, :);
        down = Z(:, newest);
        corner = Z(newest, newest) + branch(3);
    elseif code == 4  % label-as-position: bus k is taken to be row k - 1
        at = ends - 1;
        across = Z(at(2), :) - Z(at(1), :);
        down = Z(:, at(2)) - Z(:, at(1));
        corner = branch(3) + Z(at(1), at(1)) + Z(at(2), at(2)) - 2 * Z(at(1), at(2));
    else
        continue
    end
    if code <= 2  % entry-order: the new row goes last, and keeps no label
        newest = newest + 1;
        Z(newest, 1:newest) = [across, corner];
        Z(1:newest - 1, newest) = down;
        fprintf(' Impedance matrix at step%d is=', newest);
    else
        Z = Z - (down * across) / corner;
        fprintf(' Impedance matrix at step%d after reduce is=', newest + 1);
    end
    Z
end
Z
