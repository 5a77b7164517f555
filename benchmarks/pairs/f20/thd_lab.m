% Harmonics of a six pulse rectifier current
f0 = 50; N = 256;
fs = N*f0;
t = (0:N-1)/fs;
h = [1 5 7 11 13];
Ih = [84 16.1 10.9 6.3 4.8];
cur = zeros(1,N);
for k = 1:length(h)
    cur = cur + Ih(k)*sin(2*pi*h(k)*f0*t);
end
X = abs(fft(cur))*2/N;
amp = X(2:16);
THD = sqrt(sum(amp(2:end).^2))/amp(1)*100;
fprintf('Fundamental %.3f A\n', amp(1));
fprintf('RMS %.3f A\n', sqrt(mean(cur.^2)));
fprintf('THD %.3f %%\n', THD);
bar(1:15, amp); xlabel('Order'); ylabel('A');
