title: MVPF of programs for adults
application: Public programs
reference: Policy Impacts Library (Hendren and Sprung-Keyser, 2020), as printed in the paper

data:
  path: data/mvpf.csv

sample:
  filters:
    - { column: country, equals: US }
    - { column: method, equals: RCT }
    - { column: age_group, equals: adult }

allocate:
  label: program
  value: mvpf
  se: std_error # where this is empty, the interval gives it
  lower: lower
  upper: upper

display:
  digits: 2
  short_labels:
    Holistic Wrap-around Services Can Improve Employment Rates: Holistic Wrap-around
    Housing Vouchers in Chicago: Chicago Vouchers
    Oregon Health Insurance Experiment (Provided to Single Adults): Oregon Health Insurance
    Income Maintenance Experiment in Seattle and Denver: Seattle and Denver
    "Paycheck Plus: EITC to Adults without Dependents": Paycheck Plus
    Job Training Partnership Act, Adults: JTPA Adults

variants:
  Errors from interval widths: { prefer: interval }
  α = 0.01: { alpha: 0.01 }
  α = 0.10: { alpha: 0.10 }
