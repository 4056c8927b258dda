$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
properties:
  alpha: { type: number, exclusiveMinimum: 0, maximum: 0.5 }
  seed: { type: integer, minimum: 0 }
  method: { enum: [auto, bootstrap, paper] }
  draws: { type: [integer, "null"], minimum: 100 }
  simulation_draws: { type: integer, minimum: 100 }
  simulation_draws_per_job: { type: integer, minimum: 1000, multipleOf: 1000 }
  tolerance: { type: number, exclusiveMinimum: 0 }
  coverage_replications: { type: integer, minimum: 1 }
  coverage_replications_per_job: { type: integer, minimum: 1 }
  coverage_draws: { type: integer, minimum: 100 }
  mirror:
    description: give the mirror's whole address, starting with http:// or https://
    type: [string, "null"]
    pattern: "^(https?://.+|s?ftp://.+|)$"
  groups: { type: object, additionalProperties: { $ref: "#/$defs/studies" } }
  tables: { $ref: "#/$defs/exhibits" }
  figures: { $ref: "#/$defs/exhibits" }
$defs:
  studies: { type: array, minItems: 1, items: { type: string } }
  exhibits:
    type: object
    propertyNames: { pattern: '^\w+$' }
    additionalProperties:
      type: object
      additionalProperties: false
      required: [caption, studies]
      properties:
        caption: { type: string }
        shows: { enum: [choices, simulations] }
        studies: { $ref: "#/$defs/studies" }
