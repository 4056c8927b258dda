# What the audit knows of the paper's own run, and the recorded explanations of differences.
citation: >-
  Chernozhukov, Lee, Rosen and Sun, "Policy Learning with Confidence" (January 2026,
  arXiv 2502.10653)
alpha: 0.05
simulation_draws: 10000

# An explanation covers an entry only if its test holds in the run's own numbers. The test
# `no_critical_value` excuses a study whose printed numbers fit no one critical value; none needs it.
explanations:
  - summary: The Haryana labels appear to be off by one arm
    studies: [haryana_shots, haryana_shots_per_dollar]
    test: label_of_previous_arm
    finding: >-
      The values and bounds that Table 3 prints for EWM and PoLeCe come out, but each belongs
      to the arm after the one that the table names, in the original study's order. The named
      arms give other numbers. This is an inference from the evidence below: the authors' code
      was not available.
  - summary: The Haryana control column appears to hold arm 2
    studies: [haryana_shots, haryana_shots_per_dollar]
    test: value_of_benchmark
    rule: control
    benchmark: Arm 2
    finding: >-
      The same shift moves the control column of Tables 3 and 6 to arm 2, which received
      low-frequency SMS reminders. Banerjee et al. publish a control mean of 7.32 shots; the
      weighted raw mean of our arm 1, shown below, can be checked against it.
  - summary: The Chennai estimates differ below their printed precision
    studies: [rickshaw]
    test: below_printed_precision
    quantities: [median_regret_pct, p95_regret_pct]
    precision: 0.0005 # Table 5 prints three decimals
    finding: >-
      The gap is too small to show in Table 5. See the note on the Chennai quantiles below.

caveats:
  - summary: The trials' specifications are inferred
    finding: >-
      The paper does not state its outcome and propensity models. Those used here were found by
      searching for ones that give the printed Tables 3 to 5, so agreement there shows that the
      tables can be reproduced, not that the authors did the same. The EWM and PoLeCe rows of
      Table 6 played no part in the search. Tables 1 and 2 start from the paper's own printed
      estimates.
  - summary: Three Chennai quantiles are close, but not chance alone
    finding: >-
      Regret takes only certain values. In Table 6 the paper's EWM median (1.08) and both 95th
      percentiles (4.46 and 2.21) are not among ours; each lies about 0.01 above one. The gaps are
      of the size of Monte Carlo error, but they suggest that one cell's estimate differs from the
      authors' in the fourth decimal, so the inferred specification may not be exactly theirs.
