function [Z, buses, steps] = zbus_build(branches, reference)
% ZBUS_BUILD  The bus impedance matrix by the building algorithm.
%   [Z, BUSES] = ZBUS_BUILD(BRANCHES) takes rows [from to R X], or a complex impedance in a third and last column.
%   Rows may come in any order and either direction. BUSES lists the bus of each row of Z, ascending.
%   ZBUS_BUILD(BRANCHES, REFERENCE) names a reference bus other than 0.
%   STEPS(k) holds the k-th branch built: its row in BRANCHES, its case, and Z and BUSES after it.

if nargin < 2
    reference = 0;
end
if isempty(branches) || size(branches, 2) < 3 || size(branches, 2) > 4 || ~all(isfinite(branches(:)))
    error('zbus_build:input', 'Give one row of finite numbers for each branch: [from to R X].');
end
ends = real(branches(:, 1:2));
zb = branches(:, 3);
if size(branches, 2) == 4
    zb = zb + 1i * branches(:, 4);
end
if any(ends(:, 1) == ends(:, 2))
    error('zbus_build:input', 'A branch has both ends on one bus. Write a shunt as a branch to the reference.');
end

Z = zeros(0);
nodes = zeros(1, 0);  % the bus of each row; NaN marks a temporary node
steps = struct('branch', {}, 'case', {}, 'Z', {}, 'buses', {});
waiting = 1:size(ends, 1);
known = ends == reference;
while ~isempty(waiting)
    next = find(any(known(waiting, :), 2), 1);  % a branch between two new buses waits
    if isempty(next)
        error('zbus_build:floating', 'There is no Z-bus: buses%s have no path to the reference, bus %d.', ...
            sprintf(' %d', unique(ends(waiting, :))), reference);
    end
    k = waiting(next);
    waiting(next) = [];

    % Cases 2 and 3 copy a row and column, case 4 subtracts two, and case 1 has none to copy.
    weights = double(nodes == ends(k, 2)) - double(nodes == ends(k, 1));
    new = ends(k, ~known(k, :));
    if isempty(new)
        nodes(end + 1) = NaN;
    else
        weights = abs(weights);
        nodes(end + 1) = new;
        known = known | ends == new;
    end
    Z = [Z, Z * weights.'; weights * Z, weights * Z * weights.' + zb(k)];

    % Kron reduction. A vanishing pivot keeps its temporary node until a later branch cures it.
    q = isnan(nodes);
    if any(q)
        border = Z(~q, q);
        if any(border(:)) && min(svd(Z(q, q))) > 1e-12 * max(abs(border(:)))
            Z = Z(~q, ~q) - border * (Z(q, q) \ border.');
            nodes = nodes(~q);
        elseif ~any(Z(:, end))  % a tie across a tie
            Z = Z(1:end - 1, 1:end - 1);
            nodes(end) = [];
        elseif ~any(border(:)) && rcond(Z(q, q)) > eps
            Z = Z(~q, ~q);
            nodes = nodes(~q);
        end
    end

    [buses, order] = sort(nodes);
    if nargout > 2
        steps(end + 1) = struct('branch', k, 'case', 2 - any(ends(k, :) == reference) + 2 * isempty(new), ...
            'Z', Z(order, order), 'buses', buses);
    end
end
if any(isnan(nodes))
    error('zbus_build:resonant', 'There is no Z-bus: the impedances round a loop add up to zero. Add resistance to it.');
end
Z = Z(order, order);
end
