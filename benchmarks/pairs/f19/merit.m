% Priority list dispatch
cost = [24, 18.5, 42, 31.5];     % $/MWh
cap = [150, 220, 90, 120];       % MW
demand = [260, 410, 530];
[~, order] = sort(cost);
fid = fopen('schedule.txt', 'w');
for h = 1:length(demand)
    left = demand(h);
    P = zeros(size(cap));
    for u = order
        P(u) = min(cap(u), left);
        left = left - P(u);
    end
    fprintf(fid, '%7.1f', P);
    fprintf(fid, '\n');
    fprintf('Period %d: cost %.2f, unserved %.1f\n', h, P*cost', left);
end
fclose(fid);
