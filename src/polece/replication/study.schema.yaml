# docs/study-files.md explains each setting.
$schema: https://json-schema.org/draft/2020-12/schema
description: give just one of the sections trial, select and allocate
type: object
additionalProperties: false
required: [title, data]
oneOf: [required: [trial], required: [select], required: [allocate]]
dependentRequired: { placebo: [trial] }
properties:
  title: { type: string }
  application: { type: string }
  reference: { type: string }
  inferred: { type: boolean }
  data:
    description: give either file (in the raw folder) or path (from the project's folder)
    type: object
    additionalProperties: false
    oneOf: [required: [file], required: [path]]
    dependentRequired: { url: [file, checksums], zipped: [file] }
    properties:
      file: { type: string }
      path: { type: string }
      url: { type: string }
      bytes: { type: integer }
      checksums: { type: array, items: { pattern: "^(sha256:[0-9a-f]{64}|git:[0-9a-f]{40})$" } }
      sample_checksum: { type: string }
      zipped: { type: boolean }
      decimal: { enum: [".", ","] }
      encoding: { type: string }
      sheet: { type: string }
  sample:
    type: object
    additionalProperties: false
    properties:
      derive:
        type: object
        additionalProperties:
          description: give either dummies, or a column with a test or labels
          type: object
          additionalProperties: false
          oneOf: [{ required: [column], minProperties: 2 }, required: [dummies]]
          properties:
            <<: &test
              column: { type: string }
              equals: { type: string }
              not_equals: { type: string }
              at_least: &limit { type: [number, string] }
              at_most: *limit
              above: *limit
              below: *limit
            labels: &labels { type: object, minProperties: 1, additionalProperties: { type: string } }
            dummies:
              type: array
              minItems: 1
              items:
                type: object
                additionalProperties: false
                required: [labels]
                properties: { labels: *labels }
      filters:
        type: array
        items:
          type: object
          additionalProperties: false
          required: [column]
          minProperties: 2
          properties: *test
      collapse:
        type: object
        additionalProperties: false
        required: [by, mean]
        properties:
          by: { type: string }
          mean: { type: array, items: { type: string } }
  trial:
    type: object
    additionalProperties: false
    if: { not: { required: [scores] } }
    then: { required: [outcome, arm] }
    properties:
      outcome: { type: string }
      arm: { type: [array, string], items: { type: string }, minItems: 1 }
      by: &names { type: [array, string, "null"], items: { type: string } }
      covariates: *names
      strata: *names
      cluster: { <<: *names, maxItems: 2 }
      weights: &name { type: [string, "null"] }
      scores: *labels
      cost: &amounts { type: [object, "null"], additionalProperties: { type: number } }
      capacity: *amounts
      tree: *names
      depth: { type: integer }
      bins: { type: integer }
      min_leaf: { type: number }
      counts: *name
      where: &where { type: [array, string, object] }
      missing: &missing { type: [array, string, object] }
      success: { type: string }
      categorical: *names
      numeric: *names
      fill_covariates: { type: boolean }
      control: *name
      known_propensity: { type: [string, object, "null"], additionalProperties: { type: number } }
      propensity: { enum: [auto, shares, multinomial, logits] }
      folds: { type: integer, minimum: 1 }
      cluster_correction: { type: boolean }
      keep_unsupported: { type: boolean }
      plain: { type: boolean }
      small_sample: { type: boolean }
      gain: { type: boolean }
      minimize: { type: boolean }
  select:
    <<: &estimates
      description: give se, or lower with upper, or covariance
      type: object
      additionalProperties: false
      required: [value]
      dependentRequired: { lower: [upper], upper: [lower] }
      not: { required: [covariance], anyOf: [required: [se], required: [lower]] }
    properties:
      <<: &columns
        label: { type: string }
        value: { type: string }
        se: { type: string }
        lower: { type: string }
        upper: { type: string }
        covariance: { type: string }
        level: { type: number, exclusiveMinimum: 0, exclusiveMaximum: 1 }
        riskless: *names
        where: *where
        missing: *missing
        prefer: { enum: [se, interval] }
        minimize: { type: boolean }
      control: *name
      log_scale: { type: boolean }
  allocate:
    <<: *estimates
    properties:
      <<: *columns
      min_share: &share { type: [number, string, object], additionalProperties: { type: number } }
      max_share: *share
      groups: { type: string }
      budgets: { type: object, additionalProperties: { type: [number, array] } }
  penalty: { type: number, minimum: 0 }
  risk_aversion: { type: number, minimum: 0 }
  benchmarks: *labels
  simulation_draws: { type: integer, minimum: 100 }
  display:
    type: object
    additionalProperties: false
    properties:
      digits: { type: integer, minimum: 0, maximum: 9 }
      short_labels: *labels
      cell_labels: *labels
      notes: { type: array, items: { type: string } }
  placebo:
    type: object
    additionalProperties: false
    properties:
      unit: { type: string }
      within: { type: string }
  variants:
    type: object
    additionalProperties:
      type: object
      minProperties: 1
      description: where, missing and success make the sample, so a variant cannot change them
      not: { anyOf: [required: [where], required: [missing], required: [success]] }
      properties:
        alpha: { type: number, exclusiveMinimum: 0, maximum: 0.5 }
