format: 2
description: ''
alpha: 0.05
target: 5.0
timeout: null
seeds: [1, 2]
budget: {evaluations: 200, time_limit: null}
plugins: [../mine.py]
bounds: []
results: []
published: []
contenders:
- name: aco
  seed_offset: 0
  recipe:
    format: 1
    budget: {evaluations: 200, time_limit: null}
    stages:
    - name: makespan
      optimiser: {name: aco}
      encoding: {name: activity_list}
      operators:
      - {name: swap_activities}
      - {name: swap_modes}
      - {name: insert_activity}
      - {name: insert_mode}
      decoder: {name: serial, retries: 10}
      improvers: []
      improver_share: 0.99
      objective: {name: makespan}
      mode_rules:
      - {name: sfm}
      - {name: lrp}
      - {name: lpsrd}
      - {name: ltru}
      - {name: lrs}
      priority_rules:
      - {name: actim}
      - {name: gcumrd}
      - {name: mts}
      - {name: mis}
      - {name: rot}
      - {name: wrup}
      - {name: eft}
      - {name: lft}
      - {name: slk}
      - {name: lnrj}
      - {name: rsm}
      repair: {name: best_modes, sweeps: null, finalists: 32, lightness: 1.5}
      preprocessors: []
      bounds:
      - {name: critical_path}
      - {name: resource_work}
      share: 0.98
    - name: entropy
      estimator: {name: spread, below: 0.1, above: 0.2}
      interval: 1.0
      rounding: activity
      slack: total
      share: 0.0
    - name: robustness
      optimiser: {name: aco}
      encoding: {name: activity_list}
      operators:
      - {name: swap_activities}
      - {name: swap_modes}
      - {name: insert_activity}
      - {name: insert_mode}
      decoder: {name: serial, retries: 10}
      improvers: []
      improver_share: 0.99
      objective: {name: robustness, frac: 0.25, slack: total}
      end_buffer: false
      walk: 3
      share: 0.02
- name: abc
  seed_offset: 0
  recipe:
    format: 1
    budget: {evaluations: 200, time_limit: null}
    stages:
    - name: makespan
      optimiser:
        name: abc
        population: 30
        limit: 5
        cycles: 20
        phases:
        - {name: employed}
        - {name: onlooker}
        - {name: scout, guided: 0.5}
      encoding: {name: activity_list}
      operators:
      - {name: swap_activities}
      - {name: swap_modes}
      - {name: insert_activity}
      - {name: insert_mode}
      decoder: {name: serial, retries: 10}
      improvers: []
      improver_share: 0.99
      objective: {name: makespan}
      mode_rules:
      - {name: sfm}
      - {name: lrp}
      - {name: lpsrd}
      - {name: ltru}
      - {name: lrs}
      priority_rules:
      - {name: actim}
      - {name: gcumrd}
      - {name: mts}
      - {name: mis}
      - {name: rot}
      - {name: wrup}
      - {name: eft}
      - {name: lft}
      - {name: slk}
      - {name: lnrj}
      - {name: rsm}
      repair: {name: best_modes, sweeps: null, finalists: 32, lightness: 1.5}
      preprocessors: []
      bounds:
      - {name: critical_path}
      - {name: resource_work}
      share: 0.98
    - name: entropy
      estimator: {name: spread, below: 0.1, above: 0.2}
      interval: 1.0
      rounding: activity
      slack: total
      share: 0.0
    - name: robustness
      optimiser:
        name: abc
        population: 30
        limit: 5
        cycles: 20
        phases:
        - {name: employed}
        - {name: onlooker}
        - {name: scout, guided: 0.5}
      encoding: {name: activity_list}
      operators:
      - {name: swap_activities}
      - {name: swap_modes}
      - {name: insert_activity}
      - {name: insert_mode}
      decoder: {name: serial, retries: 10}
      improvers: []
      improver_share: 0.99
      objective: {name: robustness, frac: 0.25, slack: total}
      end_buffer: false
      walk: 3
      share: 0.02
instances:
- {path: ../footbridge.yaml, set: r2, sha256: 44322d1705f18b934a8abda2371c32ccfa4a15c5c1537799b2fc359d7b7963b7}
