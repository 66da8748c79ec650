name: Boatyard
start: 2027-03-01
resources:
  Wanda: {skills: [weld, fit]}
  Wilf: {skills: [weld]}
  Ines: {skills: [fit, wire]}
  Painters: {capacity: 2, skills: [paint]}
  Crane: 1
activities:
  - {name: Lift out, duration: 1, uses: {Crane: 1}, needs: {fit: 1}}
  - {name: Patch hull, duration: 4, needs: {weld: 2}, after: Lift out}
  - {name: Rewire, duration: 5, needs: {wire: 1}, after: Lift out}
  - {name: New rails, duration: 3, needs: {weld: 1}, after: Lift out}
  - {name: Fit engine, duration: 3, uses: {Crane: 1}, needs: {fit: 1}, after: Patch hull}
  - name: Paint
    after: [Patch hull, New rails]
    modes:
      - {name: pair, duration: 2, needs: {paint: 2}}
      - {name: alone, duration: 4, needs: {paint: 1}}
  - {name: Launch, duration: 1, uses: {Crane: 1}, needs: {fit: 2}, after: [Rewire, Fit engine, Paint]}
