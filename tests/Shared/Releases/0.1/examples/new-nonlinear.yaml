# yaml-language-server: $schema=model.schema.json
name: Can with the least metal
variables:
  radius: {lower: 1, upper: 10}             # cm
  height: {lower: 1, upper: 30}
parameters:
  volume: 330
minimize: 2*pi*radius*(radius + height)
subject_to:
  - pi*radius^2*height >= volume
  - height >= 3*radius
