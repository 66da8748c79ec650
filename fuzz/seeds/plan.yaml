format: 1
name: Every key
start: 2027-03-01
working_days: Mon-Fri
holidays: [2027-03-03, 5 March 2027]
resources:
  Crew: {capacity: 2.5}
  Cost: {budget: 30}
  Van: 1
activities:
  - {name: Dig, id: 1, duration: [2, 3, 5], uses: {Crew: 2, Cost: 3}, earliest_start: 2027-03-02}
  - name: Pour
    after: 1 SS+4h max 3d
    latest_finish: 40
    modes:
      - {name: slow, duration: 1.5w, uses: {Van: 50%}}
      - {duration: 2d}
  - {name: Open, duration: 0, after: [Pour FF-1d, Dig+50%]}
links:
  - {from: Dig, to: Pour, type: SF, lag: [[1, 2]], max_lag: 30}
