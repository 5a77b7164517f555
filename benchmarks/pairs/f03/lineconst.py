import math
Dab = float(input('Distance a-b in m: '))
Dbc = float(input('Distance b-c in m: '))
Dca = float(input('Distance c-a in m: '))
r = float(input('Conductor radius in cm: '))/100
nb = int(input('Conductors per bundle (1-3): '))
d = float(input('Bundle spacing in cm: '))/100
GMD = (Dab*Dbc*Dca)**(1/3)
rp = r*math.exp(-0.25)
if nb == 1:
    Ds = rp
    Dc = r
elif nb == 2:
    Ds = math.sqrt(rp*d)
    Dc = math.sqrt(r*d)
else:
    Ds = (rp*d**2)**(1/3)
    Dc = (r*d**2)**(1/3)
L = 0.2*math.log(GMD/Ds)
C = 55.6/math.log(GMD/Dc)
print('GMD = ' + str(GMD) + ' m')
print('L = ' + str(L) + ' mH/km')
print('C = ' + str(C) + ' nF/km')
