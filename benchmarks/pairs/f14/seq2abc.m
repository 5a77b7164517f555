function I = seq2abc(I012)
a = exp(2j*pi/3);
I = [1 1 1; 1 a^2 a; 1 a a^2]*I012;
end
