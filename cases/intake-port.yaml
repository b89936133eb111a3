# Air drawn past an open intake valve by a pressure difference of 2500 Pa, after the third case of
# Engleder (2016). The inlet's mass flow gives the port's discharge coefficient.
mesh: {file: intake-port.geo, scale: 0.001}
fluid: {density: 1.2, viscosity: 1.8e-5}
turbulence: k-epsilon
boundaries:
  inlet: {type: inlet, total_pressure: 100000, turbulence: {intensity: 0.05, length_scale: 0.003}}
  outlet: {type: outlet, pressure: 97500}
  middle: {type: symmetry}
  valve: {type: wall}
  walls: {type: wall}
