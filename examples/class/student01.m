function Zbus = student01(linedata)
% Rows are [from to R X], and bus 0 is the reference.
n = max(max(linedata(:, 1:2)));
Zbus = zeros(n + 1);              % the reference is kept as row 1 until the end
added = [true, false(1, n)];
todo = 1:size(linedata, 1);
while ~isempty(todo)
    m = todo(1);
    todo(1) = [];
    p = linedata(m, 1) + 1;
    q = linedata(m, 2) + 1;
    zb = linedata(m, 3) + 1i * linedata(m, 4);
    if added(p) && added(q)
        d = Zbus(:, p) - Zbus(:, q);
        Zbus = Zbus - d * d.' / (d(p) - d(q) + zb);
    elseif added(p) || added(q)
        if added(q)
            [p, q] = deal(q, p);
        end
        Zbus(q, :) = Zbus(p, :);
        Zbus(:, q) = Zbus(:, p);
        Zbus(q, q) = Zbus(p, p) + zb;
        added(q) = true;
    else
        todo(end + 1) = m;
    end
end
Zbus = Zbus(2:end, 2:end);
end
