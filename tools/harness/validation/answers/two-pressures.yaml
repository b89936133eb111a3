# Water in a plane channel of 2 mm by 40 mm. Poiseuille's law gives 0.04 kg/s for 2.4 Pa.
mesh:
  box: {max: [0.04, 0.002], cells: [80, 20]}
fluid: {density: 1000, viscosity: 1.0e-3}
boundaries:
  xmin: {type: inlet, pressure: 2.4}
  xmax: {type: outlet, pressure: 0}
  "*": {type: wall}
