name: Paint shop
unit: hour

# The hours that it takes to clean the booth, from one colour to the next.
data:
  setups:
    white: {white: 0, red: 1, black: 1}
    red: {white: 4, red: 0, black: 1}
    black: {white: 6, red: 3, black: 0}

resources: {Booth: 1, Fitters: 2}

activities:
  - {name: Build gate, duration: [2, 3, 5], uses: {Fitters: 2}}
  - {name: Build bench, duration: [3, 4, 7], uses: {Fitters: 1}}
  - {name: Build door, duration: [5, 6, 9], uses: {Fitters: 1}}
  - {name: Paint railing, duration: [3, 4, 6], uses: {Booth: 1}, data: {colour: black}}
  - {name: Paint sign, duration: [1, 2, 3], uses: {Booth: 1}, data: {colour: red}}
  - {name: Paint gate, duration: [2, 3, 5], uses: {Booth: 1}, data: {colour: black}, after: Build gate}
  - {name: Paint bench, duration: [2, 3, 4], uses: {Booth: 1}, data: {colour: red}, after: Build bench}
  - {name: Paint door, duration: [3, 4, 7], uses: {Booth: 1}, data: {colour: white}, after: Build door}
  - {name: Hang door, duration: [2, 3, 5], uses: {Fitters: 2}, after: Paint door}
