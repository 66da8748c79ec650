name: Slipway
start: 2027-03-03
deadline: 2027-03-31
weight: 3
resources:
  Crane: 1
activities:
  - {name: Strip rails, duration: 2, needs: {weld: 1}}
  - {name: Lay sleepers, duration: 3, uses: {Crane: 1}, after: Strip rails}
  - {name: Weld rails, duration: 3, needs: {weld: 1}, after: Lay sleepers}
