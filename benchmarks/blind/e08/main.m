% Assignment 3, Ybus with off nominal transformers
% tap is on the from side (a:1), 1 for lines
br=[1 2 0.02 0.06 0.03 1
    2 3 0    0.20 0    0.975
    1 4 0.05 0.19 0.02 1
    4 3 0    0.25 0    1.025];
Ybus=makeY(br);
disp(Ybus)
