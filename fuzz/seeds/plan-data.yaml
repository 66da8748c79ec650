start: 2027-03-01
data:
  setups: [[0, 2], [3.5, 0]]
  zones: {north: {open: [2027-03-02, 2027-03-08], quiet: true}}
resources:
  Crew: {capacity: 2, data: {rates: [1, 2, 3]}}
activities:
  - {name: Dig, duration: 2, uses: {Crew: 1}, data: {window: [1, 4], tags: [wet, "<b>"]}}
  - {name: Sweep, duration: 1, data: {after: {Dig: 2}}}
