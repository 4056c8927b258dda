title: Health investment (Ksh)
application: Savings in Kenya
reference: Dupas and Robinson (2013), American Economic Review, doi:10.1257/aer.103.4.1138
inferred: true

data:
  file: HARP_ROSCA_final.dta
  url: https://raw.githubusercontent.com/rachel-mph/Reproduction-of-Why-Don-t-the-Poor-Save-More-/e034fab8e0927f7a07fe5c23e4ada18cbfa76d29/HARP_ROSCA_final.dta
  bytes: 426838
  checksums:
    - sha256:d8610ac1538eb3426a44cd156cb1125b8c613b5f11f2e5220ef51e6721802c5c

sample:
  derive:
    arm:
      dummies: # not the column `group`, which differs for 26 rows
        - labels:
            encouragement: Control
            safe_box: Safe Box
            locked_box: Lockbox
            health_pot: Health Pot
            health_savings: HSA
    female: { column: bg_female, equals: 1 }
    married: { column: bg_married, equals: 1 }
  filters:
    - { column: has_followup2, equals: 1 }
    - { column: multitreat, equals: 0 }

trial:
  outcome: fol2_amtinvest_healthproducts
  arm: arm
  control: Control
  by: [female, married]
  strata: strata
  propensity: logits
  plain: true # the paper's estimator and bound
  keep_unsupported: true # the paper keeps all 625 rules

display:
  digits: 0
  cell_labels:
    female=0, married=0: Single men
    female=0, married=1: Married men
    female=1, married=0: Single women
    female=1, married=1: Married women
  notes: ["The other arms are a lockbox and a health savings account."]

placebo:
  unit: id_harp_rosca
  within: strata

variants:
  Default method: { plain: false, keep_unsupported: false }
  Clustered by ROSCA: { cluster: id_harp_rosca }
  Clustered, default method: { cluster: id_harp_rosca, plain: false, keep_unsupported: false }
  Cross-fitting, 5 folds: { folds: 5 }
  Propensity by shares: { propensity: shares }
  Propensity by multinomial logit: { propensity: multinomial }
  α = 0.01: { alpha: 0.01 }
  α = 0.10: { alpha: 0.10 }
