format: 1
name: Footbridge
start: 2027-03-01
working_days: Mon-Fri
holidays: [2027-03-26, 2027-03-29]

resources:
  Crew: {capacity: 6}
  Crane: {capacity: 1}
  Cost: {budget: 130}

# Durations are the shortest, the most probable and the longest number of working days.
activities:
  - name: Survey
    duration: [2, 3, 5]
    uses: {Crew: 2, Cost: 3}
  - name: Order steel
    after: Survey SS+1d
    modes:
      - {name: standard, duration: [10, 14, 22], uses: {Cost: 20}}
      - {name: express, duration: [6, 8, 12], uses: {Cost: 32}}
  - name: Dig west pit
    after: Survey
    modes:
      - {name: by hand, duration: [5, 7, 12], uses: {Crew: 3, Cost: 8}}
      - {name: grab, duration: [3, 4, 7], uses: {Crew: 4, Crane: 1, Cost: 14}}
  - name: Dig east pit
    after: Survey
    modes:
      - {name: by hand, duration: [5, 6, 10], uses: {Crew: 3, Cost: 7}}
      - {name: grab, duration: [3, 4, 6], uses: {Crew: 4, Crane: 1, Cost: 13}}
  - name: Pour west footing
    after: Dig west pit FS max 3d  # an open pit cannot wait
    modes:
      - {name: pump, duration: [2, 3, 5], uses: {Crew: 4, Cost: 9}}
      - {name: barrows, duration: [4, 5, 7], uses: {Crew: 2, Cost: 7}}
  - name: Pour east footing
    after: Dig east pit FS max 3d
    modes:
      - {name: pump, duration: [2, 3, 5], uses: {Crew: 4, Cost: 9}}
      - {name: barrows, duration: [4, 5, 7], uses: {Crew: 2, Cost: 7}}
  - name: Lift span
    duration: [2, 3, 6]
    uses: {Crew: 5, Crane: 1, Cost: 15}
    after: [Order steel, Pour west footing FS+4d, Pour east footing FS+4d]  # concrete cures
  - name: Lay deck
    after: Lift span FS max 3d
    modes:
      - {name: in place, duration: [5, 7, 11], uses: {Crew: 3, Cost: 10}}
      - {name: precast, duration: [3, 4, 7], uses: {Crew: 5, Crane: 1, Cost: 16}}
  - name: Build ramps
    after: [Pour west footing, Pour east footing]
    modes:
      - {name: one gang, duration: [6, 8, 13], uses: {Crew: 2, Cost: 9}}
      - {name: two gangs, duration: [4, 5, 8], uses: {Crew: 4, Cost: 12}}
  - name: Fit railings
    duration: [3, 4, 6]
    uses: {Crew: 2, Cost: 5}
    after: [Lay deck SS+2d, Lay deck FF+1d]
  - name: Inspect
    duration: [1, 2, 3]
    uses: {Crew: 1, Cost: 2}
    after: [Build ramps, Fit railings]
  - name: Open to the public
    duration: 0
    after: Inspect
