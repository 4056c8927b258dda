# A worked example beyond the paper: whom should job training be offered to, given its cost?
# Put the file into the raw folder, and run: snakemake jtpa --cores 2
title: Earnings over 30 months ($)
application: Job training in the United States
reference: The National JTPA Study, in the sample of Kitagawa and Tetenov (2018), Econometrica

data:
  file: jtpa_kt.tab
  checksums:
    - sha256:f0ccdbbd5516a830e6d53c1a66557151af1499e4d3c6f75f532b49c0df381e45

sample:
  derive:
    offer:
      column: D
      labels: { 0: No offer, 1: Training }

trial:
  outcome: earnings
  arm: offer
  control: No offer
  gain: true
  known_propensity: { No offer: 0.333333, Training: 0.666667 }
  cost: { Training: 774 }
  tree: [prevearn, edu]

benchmarks:
  Offer to all: Training

display:
  digits: 0
