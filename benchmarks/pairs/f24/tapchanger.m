% On-load tap changer of a 33/11 kV transformer
clear all
Vrated = 33000;
Vlv = 11000;
Vhv = 31600;      % measured
stepV = 412.5;    % volts per tap
maxtap = 8;
tap = round((Vhv - Vrated)/stepV);
if tap > maxtap
    tap = maxtap;
elseif tap < -maxtap
    tap = -maxtap;
end
ratio = (Vrated + tap*stepV)/Vlv;
V2 = Vhv/ratio;
dev = (V2 - Vlv)/Vlv*100;
fprintf('Tap position %d\n', tap);
fprintf('Turns ratio %.4f\n', ratio);
fprintf('Secondary voltage %.1f V (%.3f %%)\n', V2, dev);
