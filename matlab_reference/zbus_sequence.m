function [Z0, Z1, Z2, buses] = zbus_sequence(folder)
% ZBUS_SEQUENCE  The zero, positive and negative-sequence Z-bus of a five-file database.
%   FOLDER holds busdata.json, generatordata.json, linedata.json, transformerdata.json and loaddata.json, all on one
%   per-unit base. BUSES lists the bus of each row, ascending. Buses with no zero-sequence path to the reference are
%   open: Z0 is Inf between those that are connected to each other. Keep zbus_build.m in the same folder.

buses = sort(cellfun(@(bus) number(bus, 'N'), records(folder, 'busdata.json')));
positive = zeros(0, 3);
zero = zeros(0, 3);

for item = records(folder, 'generatordata.json')
    g = item{1};
    z = impedance(g, 'sub_tr_R', 'sub_tr_X');
    zm = 1i * number(g, 'sub_tr_M');
    positive(end + 1, :) = [0, number(g, 'bus'), z + zm];
    if connection(g.winding) == 'g'
        zero(end + 1, :) = [0, number(g, 'bus'), z - 2 * zm + 3 * impedance(g, 'Rn', 'Xn')];
    end
end

for item = records(folder, 'linedata.json')
    l = item{1};
    ends = [number(l, 'bus1'), number(l, 'bus2')];
    zaa = impedance(l, 'Raa', 'Xaa');
    zab = impedance(l, 'Rab', 'Xab');
    positive(end + 1, :) = [ends, zaa - zab];
    zero(end + 1, :) = [ends, zaa + 2 * zab + 3 * impedance(l, 'Rnn', 'Xnn') - 6 * impedance(l, 'Ran', 'Xan')];
end

for item = records(folder, 'transformerdata.json')
    t = item{1};
    ends = [number(t, 'primary_bus'), number(t, 'secondary_bus')];
    windings = [connection(t.primary_winding), connection(t.secondary_winding)];
    z = impedance(t, 'R1', 'X1');
    positive(end + 1, :) = [ends, z];
    grounded = windings == 'g';
    if any(grounded) && ~any(windings == 'y')  % a delta closes the path to the reference on its own side
        neutrals = [number(t, 'primary_zn'), number(t, 'secondary_zn')];
        zero(end + 1, :) = [ends .* grounded, z + 3 * sum(neutrals(grounded))];
    end
end

for item = records(folder, 'loaddata.json')
    d = item{1};
    positive(end + 1, :) = [0, number(d, 'bus'), impedance(d, 'R', 'X')];
    if connection(d.connection) == 'g'
        zero(end + 1, :) = [0, number(d, 'bus'), impedance(d, 'R', 'X') + 3 * impedance(d, 'Rn', 'Xn')];
    end
end

[Z1, built] = zbus_build(positive);
if ~isequal(built, buses)
    error('zbus_sequence:buses', 'Bus %d is in busdata.json or on a device, but not both.', min(setxor(built, buses)));
end
Z2 = Z1;

% Name each island by its lowest node, tie the open ones down so that the rest can be built, then mark them.
nodes = [0, buses];
island = nodes;
for branch = real(zero(:, 1:2)).'
    pair = [island(nodes == branch(1)), island(nodes == branch(2))];
    island(island == max(pair)) = min(pair);
end
island = island(2:end);
tied = buses(island == buses).';
Z0 = zbus_build([zero; zeros(size(tied(:))), tied(:), zeros(size(tied(:)))]);
Z0(island.' == island & island > 0) = Inf;
end

function list = records(folder, name)
data = jsondecode(fileread(fullfile(folder, name)));
list = cell(1, 0);
if isstruct(data)
    list = reshape(struct2cell(data), 1, []);
end
end

function value = number(record, field)
% Numbers may be written as text: "0.08", "0.05i", or "-" for none.
value = 0;
if isfield(record, field) && ~isempty(record.(field)) && ~strcmp(record.(field), '-')
    value = record.(field);
    if ischar(value)
        value = str2double(value);
    end
    if isnan(value)
        error('zbus_sequence:number', '%s is "%s", which is not a number.', field, record.(field));
    end
end
end

function z = impedance(record, r, x)
reactance = number(record, x);
z = number(record, r) + 1i * (real(reactance) + imag(reactance));
end

function kind = connection(winding)
kinds = 'gyd';
kind = kinds(strcmpi(winding, {'Yg', 'Y', 'D'}));
if isempty(kind)
    error('zbus_sequence:winding', '"%s" is not a connection. Write Yg, Y or D.', winding);
end
end
