start: 2027-03-01
weight: 2
projects:
  North: {weight: 3, deadline: 2027-03-12}
  South: {start: 2027-03-03}
resources:
  Wanda: {capacity: 1, skills: [weld, fit]}
  Fitters: {capacity: 2, skills: fit}
activities:
  - {name: Weld, project: North, duration: 2, needs: {weld: 1, fit: 1}}
  - name: Fit
    project: South
    after: Weld
    modes:
      - {duration: 2, needs: [fit, fit]}
      - {duration: 3, needs: fit}
