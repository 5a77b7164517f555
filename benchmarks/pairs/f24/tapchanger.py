# On-load tap changer of a 33/11 kV transformer
Vrated = 33000
Vlv = 11000
Vhv = 31600      # measured
stepV = 412.5    # volts per tap
maxtap = 8
tap = round((Vhv - Vrated)/stepV)
if tap > maxtap:
    tap = maxtap
elif tap < -maxtap:
    tap = -maxtap
ratio = (Vrated + tap*stepV)/Vlv
V2 = Vhv/ratio
dev = (V2 - Vlv)/Vlv*100
print('Tap position %d' % tap)
print('Turns ratio %.4f' % ratio)
print('Secondary voltage %.1f V (%.3f %%)' % (V2, dev))
