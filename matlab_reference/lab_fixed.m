% The lab's Z-bus dialogue, right for every network. Keep zbus_build.m in the same folder.
% Bus 1 is the reference. Each step lists the buses of its rows, and the result has buses 2..N in order.
clear variables

N = input('enter the No Buses (((includes Ref Bus))) ==');
if ~(isscalar(N) && N >= 2 && N == fix(N))
    error('The number of buses, with the reference, must be a whole number of at least 2.');
end

z = zeros(N);
for row = 1:N
    for col = 1:N
        answer = input(sprintf('enter the impedance value b/w %d and %d bus=', row, col), 's');
        answer = regexprep(strtrim(answer), '(^|[^\w.])[ij]\s*([\d.]+([eE][-+]?\d+)?)', '$1$2i');  % j0.2
        if ~isempty(answer)
            z(row, col) = eval(answer);
        end
        if row == col && z(row, col) ~= 0
            error('An impedance between bus %d and itself has no meaning. A shunt goes to bus 1.', row);
        end
    end
end
z
fprintf('case %s\n', '1:Ref bus to New bus', '2:Existing bus to New bus', ...
    '3:Existing bus to Ref bus', '4:Existing bus to Existing Bus');

b = zeros(N);
[cols, rows_typed] = find(z.');
cells = [rows_typed, cols];
for pair = cells.'
    code = input(sprintf('Enter Case of branch Between buses %d and %d=', pair));
    b(pair(1), pair(2)) = sum(code);  % an empty answer is 0
end
b

% A line typed in both triangles is one line, unless its codes or its values say that there are two.
keep = true(size(cells, 1), 1);
for second = find(cells(:, 1) > cells(:, 2)).'
    row = cells(second, 1);
    col = cells(second, 2);
    first = find(cells(:, 1) == col & cells(:, 2) == row);
    if isempty(first)
        continue
    end
    codes = [b(col, row), b(row, col)];
    marked = codes(1) ~= codes(2) && all(ismember(codes, 1:4)) && any(codes > 2);
    if codes(1) == 0 && codes(2) ~= 0
        keep(first) = false;
    elseif (codes(1) ~= 0 && codes(2) == 0) || (z(row, col) == z(col, row) && ~marked)
        keep(second) = false;
    end
    readings = {'one line', 'two lines in parallel'};
    fprintf('Cells (%d,%d) and (%d,%d) are taken as %s.\n', col, row, row, col, readings{1 + all(keep([first, second]))});
end
cells = cells(keep, :);
where = sub2ind([N, N], cells(:, 1), cells(:, 2));

[result, buses, steps] = zbus_build([cells, z(where)], 1);
if numel(buses) < N - 1
    error('Bus %d has no branch, so there is no Z-bus. Connect it, or lower the number of buses.', min(setdiff(2:N, buses)));
end
for step = steps
    if b(where(step.branch)) ~= step.case
        fprintf('Branch %d-%d was given code %g, but by the buses already in the matrix it is case %d.\n', ...
            cells(step.branch, :), b(where(step.branch)), step.case);
    end
    fprintf('Rows are buses%s.\n', sprintf(' %d', step.buses));
    if step.case <= 2
        fprintf(' Impedance matrix at step%d is=', numel(step.buses));
    else
        fprintf(' Impedance matrix at step%d after reduce is=', numel(step.buses) + 1);
    end
    Z = step.Z
end
Z = result
