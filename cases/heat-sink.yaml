# A fan draws room air through a duct, over a finned heat sink on a chip of 30 W.
# The summary's zones.chip.max_temperature is the answer, and boundaries.fan the operating point.
mesh: {file: heat-sink.geo, scale: 0.001}
fluid: {density: 1.18, viscosity: 1.85e-5}
turbulence: k-omega-sst
heat: {conductivity: 0.026, specific_heat: 1006}

zones:  # By formulas in metres. A zone of the mesh needs only its name.
  sink:  # A base 3 mm thick, and six fins of 2 mm at a pitch of 8 mm.
    where: >-
      x > 0.04 && x < 0.1 && z < 0.027 && (z < 0.003 || cos(2*pi*(y - 0.004)/0.008) > 0.7)
      && (z > 0.0015 || abs(x - 0.07) > 0.01 || abs(y - 0.024) > 0.01)
    solid: {conductivity: 200}  # Aluminium. With 'time', add its density and specific_heat.
  chip:  # Let into the base.
    where: z < 0.0015 && abs(x - 0.07) < 0.01 && abs(y - 0.024) < 0.01
    solid: {conductivity: 130}
    heat_source: 30 / (0.02*0.02*0.0015)  # W/m^3

boundaries:
  inlet: {type: inlet, total_pressure: 0, temperature: 298, turbulence: {hydraulic_diameter: 0.037}}
  fan:
    type: fan
    direction: [1, 0, 0]
    pressure_rise: 90 * (1 - (flow/0.012)^2)  # Pa. Or {table: fan.csv, column: rise}.
  outlet: {type: outlet}
  duct: {type: wall}  # Adiabatic. The sink's surface is a wall without being named here.
