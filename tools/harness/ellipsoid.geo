// An ellipsoid in a tunnel. Needs its half-axes a > b, c, its angle about z in degrees, the size of
// its triangles, and the list of its prism layers' distances, which may be empty.
co = Cos(angle * Pi / 180); si = Sin(angle * Pi / 180);
Point(1) = {0, 0, 0, size};
Point(2) = {a * co, a * si, 0, size / 2}; Point(3) = {-a * co, -a * si, 0, size / 2};
Point(4) = {-b * si, b * co, 0, size}; Point(5) = {0, 0, c, size};
Point(6) = {b * si, -b * co, 0, size}; Point(7) = {0, 0, -c, size};
For i In {0:3}
  Ellipse(1 + i) = {2, 1, 2, 4 + i};
  Ellipse(5 + i) = {3, 1, 3, 4 + i};
  Ellipse(9 + i) = {4 + i, 1, b > c ? 4 : 5, 4 + (i + 1) % 4};
EndFor
For i In {0:3}
  Curve Loop(1 + i) = {1 + i, 9 + i, -(1 + (i + 1) % 4)}; Surface(1 + i) = {1 + i};
  Curve Loop(5 + i) = {5 + (i + 1) % 4, -(9 + i), -(5 + i)}; Surface(5 + i) = {5 + i};
EndFor

For i In {0:3}
  y = i == 1 || i == 2 ? 1.5 : -1.5; z = i < 2 ? -1.5 : 1.5;
  Point(21 + i) = {-1.5, y, z, 7 * size}; Point(25 + i) = {3.5, y, z, 7 * size};
  Line(21 + i) = {21 + i, 25 + i};
EndFor
For i In {0:3}
  Line(25 + i) = {21 + i, 21 + (i + 1) % 4}; Line(29 + i) = {25 + i, 25 + (i + 1) % 4};
EndFor
For i In {0:3}
  Curve Loop(21 + i) = {21 + i, 29 + i, -(21 + (i + 1) % 4), -(25 + i)};
  Plane Surface(21 + i) = {21 + i};
EndFor
Curve Loop(25) = {25:28}; Plane Surface(25) = {25};
Curve Loop(26) = {29:32}; Plane Surface(26) = {26};

shell[] = {1:8};
prisms[] = {};
If (#layers[] > 0)
  ones[] = {};
  For i In {1:#layers[]}
    ones[] += 1;
  EndFor
  made[] = Extrude {Surface{1:8}; Layers{ones[], layers[]}; Recombine;};
  For i In {0:7}
    shell[i] = made[5 * i];
    prisms[] += made[5 * i + 1];
  EndFor
EndIf
Surface Loop(1001) = {21:26}; Surface Loop(1002) = {shell[]};
Volume(1001) = {1001, 1002};
Physical Surface("body") = {1:8}; Physical Surface("sides") = {21:24};
Physical Surface("inlet") = {25}; Physical Surface("outlet") = {26};
Physical Volume("fluid") = {1001, prisms[]};
