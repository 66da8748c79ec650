format: 1
estimator:
  name: history
  early: 0.339
  late: 0.309
  saving: 0.443
  overrun: 0.4
  tail: 0.838
  shared: 0.193
  projects: 21
