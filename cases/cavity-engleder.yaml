# The cubic cavity with the solver of Engleder's Table 1 (2016), in place of Thalweg's defaults.
#   thalweg compare cases/cavity-engleder.yaml --methods coupled,coupled:block-lu,coupled:ilu0
# For the paper's SIMPLE, add to `thalweg run`:
#   --set solver.method=simple --set 'solver.relaxation={velocity: 0.6, pressure: 0.1}'
mesh:
  box: {min: [0, 0, 0], max: [1, 1, 1], cells: [32, 32, 32], stretch: 4}
fluid: {density: 1, viscosity: 1.0e-3}
boundaries:
  ymax: {type: wall, velocity: [1, 0, 0]}
  "*": {type: wall}
schemes: {convection: upwind}
solver:
  tolerance: 1.0e-7
  linearization: picard
  acceleration: none
  # The paper runs this case undamped. Here plain Picard steps cycle, so its equation 30 damps them.
  stabilization: diagonal
  relaxation: {velocity: 0.97}
  amg: {aggregate_size: 2, cycle: v, sweeps: 2}
