activities: {Permit: 10, Build: {duration: [15, 20, 30], after: Permit}}
risks:
  - {name: Appeal, chance: 30%, delays: {Permit: [5, 10, 20], Build: 4h}}
