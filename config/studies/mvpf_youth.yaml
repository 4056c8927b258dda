title: MVPF of programs for the young
application: Public programs
reference: Policy Impacts Library (Hendren and Sprung-Keyser, 2020), as printed in the paper

data:
  path: data/mvpf.csv

sample:
  filters:
    - { column: country, equals: US }
    - { column: method, equals: RCT }
    - { column: age_group, equals: youth }

allocate:
  label: program
  value: mvpf
  se: std_error # where this is empty, the interval gives it
  lower: lower
  upper: upper

display:
  digits: 2
  short_labels:
    Head Start Impact Study: Head Start
    Wisconsin Scholar Grant to Low-Income College Students: Wisconsin Scholar Grant
    Job Training Partnership Act, Youth: JTPA Youth

variants:
  Errors from interval widths: { prefer: interval }
  α = 0.01: { alpha: 0.01 }
  α = 0.10: { alpha: 0.10 }
