format: 1
name: My project
start: '2027-03-01'
unit: day
working_days: [Mon, Tue, Wed, Thu, Fri]
working_hours: ['08:00-12:00 13:00-17:00']
holidays: ['2027-03-26', '2027-03-29']
resources:
- {name: Crew, capacity: 4}
- {name: Cost, budget: 50}
activities:
- name: Survey
  duration: 2
  uses: {Crew: 1, Cost: 3}
- name: Dig
  modes:
  - name: by hand
    duration: [5, 6, 10]
    uses: {Crew: 3, Cost: 8}
  - name: digger
    duration: [2, 3, 6]
    uses: {Crew: 1, Cost: 20}
- name: Order materials
  duration: [3, 5, 9]
  uses: {Cost: 12}
- name: Pour
  duration: [1, 2, 4]
  uses: {Crew: 4, Cost: 10}
- {name: Handover, duration: 0}
links:
- {from: Survey, to: Dig, type: FS, lag: 0}
- {from: Survey, to: Order materials, type: SS, lag: 1}
- {from: Dig, to: Pour, type: FS, lag: 0}
- {from: Order materials, to: Pour, type: FS, lag: 0}
- {from: Dig, to: Pour, type: FS, lag: none, max_lag: 2}
- {from: Pour, to: Handover, type: FS, lag: 3}
