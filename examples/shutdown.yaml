name: Boiler shutdown
start: 2027-03-04 06:00
unit: hour
working_days: Mon-Sun
working_hours: [00:00-24:00]
calendars:
  days: {working_days: Mon-Sat, working_hours: [06:00-18:00]}
  nights: {working_days: Mon-Sat, working_hours: [18:00-06:00]}
  office: {working_days: Mon-Fri, working_hours: [08:00-16:00]}
  crane rota: {rota: "4 on, 2 off", working_hours: [06:00-18:00]}
resources:
  Fitters: {capacity: 4, calendar: days}
  Welders: {capacity: 2, calendar: nights}
  Inspector: {capacity: 1, calendar: office}
  Crane: {capacity: 1, calendar: crane rota}
  Extractor fan: {capacity: 1, held: true}
activities:
  - {name: Isolate, duration: [3, 4, 6], uses: {Fitters: 2}}
  - {name: Cool down, duration: [18, 20, 24], after: Isolate}
  - {name: Lift out burners, duration: [6, 8, 12], uses: {Fitters: 2, Crane: 1}, after: Isolate}
  - {name: Overhaul burners, duration: [20, 26, 40], uses: {Fitters: 2}, after: Lift out burners}
  - {name: Open and clean, duration: [8, 10, 14], uses: {Fitters: 2, Extractor fan: 1}, after: Cool down}
  - {name: Inspect tubes, duration: [4, 6, 8], uses: {Inspector: 1}, after: Open and clean}
  - {name: Weld tubes, duration: [16, 20, 32], uses: {Welders: 2, Extractor fan: 1}, after: Inspect tubes}
  - {name: Weld steam line, duration: [14, 18, 26], uses: {Welders: 2}, after: Cool down}
  - {name: Reline furnace, duration: [12, 14, 20], uses: {Fitters: 3}, after: Open and clean}
  - {name: Refit burners, duration: [6, 8, 10], uses: {Fitters: 2, Crane: 1}, after: Overhaul burners}
  - {name: Pressure test, duration: [3, 4, 6], uses: {Inspector: 1, Fitters: 1}, after: [Weld tubes, Weld steam line]}
  - {name: Start up, duration: [10, 12, 16], after: [Pressure test, Refit burners]}
links:
  - {from: Reline furnace, to: Refit burners, lag: 24, calendar: elapsed}  # the lining cures
