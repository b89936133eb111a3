// A duct of 48 by 30 mm along x, in hexahedra of 1 mm across it. Units are mm.
Point(1) = {0, 0, 0};
edge[] = Extrude {0, 48, 0} {Point{1}; Layers{48};};
inlet[] = Extrude {0, 0, 30} {Curve{edge[1]}; Layers{20}; Recombine;};
intake[] = Extrude {20, 0, 0} {Surface{inlet[1]}; Layers{6}; Recombine;};
// Up to the sink at x = 40, along it to x = 100, and behind it.
duct[] = Extrude {160, 0, 0} {
  Surface{intake[0]}; Layers{{8, 24, 6, 10}, {20 / 160, 80 / 160, 100 / 160, 1}}; Recombine;
};

Physical Volume("air") = {intake[1], duct[1]};
Physical Surface("inlet") = {inlet[1]};
Physical Surface("fan") = {intake[0]};  // Inside the mesh.
Physical Surface("outlet") = {duct[0]};
Physical Surface("duct") = {intake[{2:5}], duct[{2:5}]};
