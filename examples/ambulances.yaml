# examples/ambulances.yaml: which stations to open, before it is known where the calls will come from.
name: Ambulance stations
sets:
  stations: [Docks, Market, Hill, Airport, Lake]
  districts: [North, East, South, West]
parameters:
  rent: {over: stations, values: [62, 95, 55, 80, 48]}
  bays: {over: stations, values: [3, 5, 3, 5, 2]}
  travel:
    over: [stations, districts]
    values: [[9, 3, 6, 12], [5, 5, 5, 6], [2, 8, 13, 7], [12, 7, 3, 8], [7, 13, 8, 2]]
variables:
  open: {over: stations, type: binary}
scenarios:
  count: 1000
  sampling: plain
  random:
    calls: {over: districts, distribution: "lognormal(mean=7, cov=0.5)"}
recourse:
  shift:
    variables:
      crews: {over: [stations, districts], type: integer, lower: 0}   # a crew takes four calls
      missed: {over: districts, lower: 0}
    minimize: sum(travel*crews) + 15*sum(missed)
    subject_to:
      - sum(crews[s, d] for d in districts) <= bays[s]*open[s] for s in stations
      - 4*sum(crews[s, d] for s in stations) + missed[d] >= calls[d] for d in districts
minimize: rent @ open + cvar(shift, 0.9)
