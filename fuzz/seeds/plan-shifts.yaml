start: 2027-03-01 06:00
unit: hour
calendars:
  nights: {working_days: Mon-Sat, working_hours: [18:00-06:00], holidays: [2027-03-03]}
  watch: {rota: "2 on 06:00-18:00, 2 on 18:00-06:00, 4 off", rota_start: 2027-02-27}
  weekends: {working_days: Sat-Sun, special_days: {2027-03-05: 20:00-02:00}}
resources:
  Fitters: {capacity: 2, calendar: nights, changes: [{from: 2027-03-09, to: 2027-03-10, capacity: 1}]}
  Rig: {capacity: 1, calendar: elapsed, held: true}
activities:
  - {name: A, duration: 30, uses: {Fitters: 2, Rig: 1}, latest_finish: 2027-04-01}
  - {name: B, duration: 2d, calendar: watch, uses: {Fitters: 1}, ignore_resource_calendars: true}
  - {name: C, modes: [{duration: 8, calendar: weekends}, {duration: 20}], earliest_start: 12}
links:
  - {from: A, to: B, lag: 2, max_lag: 90, calendar: elapsed}
  - {from: A, to: C, type: FF, lag: -4, calendar: nights}
