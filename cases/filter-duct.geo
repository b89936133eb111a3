// Half the section of a pipe of 100 mm that widens to a housing of 200 mm. x is the axis.
x[] = {0, 0.3, 0.6, 0.7, 0.8, 1.0, 1.6};
radius[] = {0.05, 0.05, 0.1, 0.1, 0.1, 0.05, 0.05};
along[] = {30, 45, 20, 20, 35, 60};
For k In {0:6}
  Point(10 + k) = {x[k], 0, 0};
  Point(20 + k) = {x[k], radius[k], 0};
  Line(10 + k) = {10 + k, 20 + k};
EndFor
Transfinite Curve{10:16} = 25;
For k In {0:5}
  Line(20 + k) = {10 + k, 11 + k};
  Line(30 + k) = {20 + k, 21 + k};
  Transfinite Curve{20 + k, 30 + k} = along[k] + 1;
  Curve Loop(1 + k) = {20 + k, 11 + k, -(30 + k), -(10 + k)};
  Plane Surface(1 + k) = {1 + k};
EndFor
Transfinite Surface{1:6};
Recombine Surface{1:6};

Physical Surface("air") = {1:6};
Physical Curve("inlet") = {10};
Physical Curve("filter") = {13};  // Inside the mesh.
Physical Curve("outlet") = {16};
Physical Curve("axis") = {20:25};
Physical Curve("wall") = {30:35};
