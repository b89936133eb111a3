# Air through a round duct with a filter in a wider housing. The inlet's mean_pressure is the loss
# of the whole, and the filter's pressure_rise its own part.
mesh: {file: filter-duct.geo, axisymmetric: true}
fluid: {density: 1.2, viscosity: 1.8e-5}
turbulence: k-omega-sst

boundaries:
  inlet: {type: inlet, volume_flow: 0.08, turbulence: {intensity: 0.04, hydraulic_diameter: 0.1}}
  # From a data sheet's loss of A u + B u^2 at the face velocity u, here A = 27 and B = 6:
  # darcy = A / (viscosity thickness), and forchheimer = 2 B / (density thickness).
  # A filter that is thick enough to mesh is a zone with 'porous' instead.
  filter: {type: porous-jump, darcy: 1.5e+8, forchheimer: 1000, thickness: 0.01}
  outlet: {type: outlet}
  axis: {type: axis}
  wall: {type: wall}

output:
  lines:
    face: {from: [0.695, 0], to: [0.695, 0.1]}  # How evenly the filter is loaded.
