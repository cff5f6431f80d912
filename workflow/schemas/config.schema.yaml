$schema: https://json-schema.org/draft/2020-12/schema
description: An experiment. config.yaml explains every key, and supplies those that another file leaves out.
type: object
additionalProperties: false
properties:
  name: { $ref: "#/$defs/name" }
  paper_scale: { type: boolean }
  clock: { enum: [wall, reference] }
  node_speed: { type: [number, "null"], exclusiveMinimum: 0 }
  instance_seed: { type: integer, minimum: 0, maximum: 700 }
  batch_size: { $ref: "#/$defs/count" }
  generator: { enum: [builtin, ecole] }
  ecole_python: { $ref: "#/$defs/optional_path" }
  models: { $ref: "#/$defs/optional_path" }
  unlike_training: { type: array, items: { type: string } }
  datasets:
    type: object
    propertyNames: { $ref: "#/$defs/name" }
    additionalProperties:
      type: [object, "null"]
      additionalProperties: false
      properties:
        family: { type: [string, "null"] }
        parameters: { type: [object, "null"] }
        vary:
          type: [object, "null"]
          additionalProperties: { type: [array, "null"], items: { $ref: "#/$defs/positive" }, minItems: 2, maxItems: 2 }
        folder: { $ref: "#/$defs/optional_path" }
        instances: { type: [array, "null"], items: { type: string }, uniqueItems: true, minItems: 1 }
        distance: { enum: [symmetric, asymmetric] }
        table: { $ref: "#/$defs/name" }
        start_time_limit: { type: [number, "null"], exclusiveMinimum: 0 }
        train: { $ref: "#/$defs/split_size" }
        validation: { $ref: "#/$defs/split_size" }
        test: { $ref: "#/$defs/split_size" }
  miplib:
    type: object
    additionalProperties: false
    properties:
      urls: { type: array, minItems: 1, items: { type: string, pattern: "^https?://", description: an http or https address } }
      cache: { type: string, minLength: 1 }
      folder: { $ref: "#/$defs/optional_path" }
      missing: { enum: [stop, skip] }
      timeout: { $ref: "#/$defs/positive" }
      retries: { type: integer, minimum: 0 }
  starts:
    type: object
    additionalProperties: false
    properties:
      time_limit: { $ref: "#/$defs/positive" }
  search:
    type: object
    additionalProperties: false
    properties:
      k_symmetric: { $ref: "#/$defs/count" }
      k_asymmetric: { $ref: "#/$defs/count" }
      node_time_limit: { $ref: "#/$defs/positive" }
      grow: { type: number, exclusiveMinimum: 1 }
      shrink: { $ref: "#/$defs/share" }
      failures_to_diversify: { $ref: "#/$defs/count" }
      max_right_branches: { type: integer, minimum: 0 }
      lp_share: { $ref: "#/$defs/share" }
      cuts: { type: [boolean, "null"] }
  actions:
    type: object
    additionalProperties: false
    properties:
      k_step: { $ref: "#/$defs/share" }
      t_step: { type: number, exclusiveMinimum: 1 }
      min_k: { $ref: "#/$defs/count" }
      min_t: { $ref: "#/$defs/positive" }
      max_t: { $ref: "#/$defs/positive" }
      <<: &course
        reset_after_k0: { type: boolean }
        approach: { type: number, minimum: 0, maximum: 1 }
        ramp: { type: [number, "null"], exclusiveMinimum: 0 }
  labels:
    type: object
    additionalProperties: false
    properties:
      datasets: { $ref: "#/$defs/names" }
      unseen: { $ref: "#/$defs/names" }
      starts: { $ref: "#/$defs/starts" }
      grid_points: { type: integer, minimum: 2 }
      time_limit: { $ref: "#/$defs/positive" }
      alpha: { type: number, minimum: 0, maximum: 1 }
      smoothing: { type: integer, minimum: 1, not: { multipleOf: 2 }, description: an odd number }
  gnn:
    type: object
    additionalProperties: false
    properties:
      width: { type: integer, minimum: 2 }
      learning_rate: { $ref: "#/$defs/positive" }
      epochs: { $ref: "#/$defs/count" }
      patience: { $ref: "#/$defs/count" }
      batch_size: { $ref: "#/$defs/count" }
      seed: { $ref: "#/$defs/seed" }
      threads: { $ref: "#/$defs/count" }
      gpus: { type: integer, minimum: 0, maximum: 1 }
  policies:
    type: object
    additionalProperties: false
    properties:
      k:
        type: object
        additionalProperties: false
        properties: &policy
          dataset: { $ref: "#/$defs/name" }
          start: { enum: [first, root, second, none] }
          time_limit: { $ref: "#/$defs/positive" }
          updates: { $ref: "#/$defs/count" }
          episodes_per_update: { $ref: "#/$defs/count" }
          validate_every: { $ref: "#/$defs/count" }
          learning_rate: { $ref: "#/$defs/positive" }
          gain_relative_to: { enum: [takeover, incumbent] }
          advantages: { enum: [standardised, critic] }
          horizon: { $ref: "#/$defs/positive" }
          gamma: { type: number, minimum: 0, maximum: 1 }
          seed: { $ref: "#/$defs/seed" }
          threads: { $ref: "#/$defs/count" }
      t:
        type: object
        additionalProperties: false
        properties:
          <<: *policy
          beta_gain: { type: number, minimum: 0 }
          beta_penalty: { type: number, minimum: 0 }
  methods:
    type: object
    propertyNames: { $ref: "#/$defs/name" }
    additionalProperties:
      type: [object, "null"]
      additionalProperties: false
      properties:
        k0: { type: string }
        k: { type: string }
        t: { type: string }
        <<: *course
        cuts: { type: boolean }
        solver: { enum: [auto, highs, scip, balans, cp-sat, local-mip] }
        threads: { $ref: "#/$defs/count" }
        auto: { $ref: "#/$defs/auto" }
        guide: { enum: [prediction, old-solution, lp] }
  auto: { $ref: "#/$defs/auto" }
  learning:
    type: object
    additionalProperties: false
    properties:
      datasets: { $ref: "#/$defs/names" }
      time_limit: { $ref: "#/$defs/positive" }
      predictors: { type: array, uniqueItems: true, minItems: 1, items: { enum: [frequency, linear, perceptron, gnn] } }
      seed: { $ref: "#/$defs/seed" }
  experiments:
    type: object
    propertyNames: { $ref: "#/$defs/name" }
    additionalProperties:
      type: [object, "null"]
      additionalProperties: false
      required: [time_limit, datasets, starts, methods]
      properties:
        time_limit: { $ref: "#/$defs/positive" }
        datasets: { $ref: "#/$defs/names" }
        starts: { type: array, uniqueItems: true, minItems: 1, items: { enum: [first, root, second, none] } }
        methods: { $ref: "#/$defs/names" }
        split: { enum: [test, validation] }
        seeds: { $ref: "#/$defs/seeds" }
        max_instances: { type: [integer, "null"], minimum: 1 }
  heuristic:
    type: object
    additionalProperties: false
    properties:
      time_limit: { $ref: "#/$defs/positive" }
      datasets: { $ref: "#/$defs/names" }
      frequencies: { type: array, uniqueItems: true, items: { $ref: "#/$defs/count" } }
      method: { $ref: "#/$defs/name" }
      <<: &reading
        node_time_limit: { $ref: "#/$defs/positive" }
        timing: { enum: [before-node, after-lp, after-node] }
        presolved: { type: boolean }
      variants:
        type: object
        propertyNames: { $ref: "#/$defs/name" }
        additionalProperties:
          type: [object, "null"]
          additionalProperties: false
          minProperties: 1
          properties: { <<: *reading, frequency: { $ref: "#/$defs/count" } }
      split: { enum: [test, validation] }
      seeds: { $ref: "#/$defs/seeds" }
  report:
    type: object
    additionalProperties: false
    properties:
      clock: { enum: [charged, uncharged] }
      shift: { $ref: "#/$defs/positive" }
      bootstrap_samples: { type: integer, minimum: 100 }
      confidence: { type: number, exclusiveMinimum: 0, exclusiveMaximum: 1 }
      starved_below: { type: number, minimum: 0, maximum: 1 }
      dpi: { type: integer, minimum: 30, maximum: 1200 }
      figure_formats: { type: array, uniqueItems: true, minItems: 1, items: { enum: [png, svg, pdf] } }

$defs:
  name:
    type: string
    pattern: "^[A-Za-z0-9][A-Za-z0-9_.-]*$(?!\\n)"
    description: a name of letters, digits, "_", "." and "-"
  names: { type: array, uniqueItems: true, items: { $ref: "#/$defs/name" } }
  optional_path: { type: [string, "null"], minLength: 1 }
  count: { type: integer, minimum: 1 }
  split_size: { type: integer, minimum: 0, maximum: 999999 }
  seed: { type: integer, minimum: 0, maximum: 1000000000 }
  seeds: { type: array, uniqueItems: true, minItems: 1, items: { $ref: "#/$defs/seed" } }
  positive: { type: number, exclusiveMinimum: 0 }
  share: { type: number, exclusiveMinimum: 0, maximum: 1 }
  starts: { type: array, uniqueItems: true, minItems: 1, items: { enum: [first, root, second] } }
  auto:
    type: object
    additionalProperties: false
    properties:
      neighbourhoods: { type: array, uniqueItems: true, minItems: 1, items: { type: string } }
      helpers:
        type: array
        uniqueItems: true
        minItems: 1
        items: { enum: [walk, tree, presolved, gradient, simplex, jump, highs, dive, relaxation, scip] }
      sub_solvers: { type: array, uniqueItems: true, minItems: 1, items: { enum: [highs, scip] } }
      by_gain: { type: boolean }
      shift: { type: boolean }
      sideways: { type: number, minimum: 0, maximum: 1 }
      first_k: { $ref: "#/$defs/count" }
      min_t: { $ref: "#/$defs/positive" }
      t_share: { type: number, minimum: 0, maximum: 1 }
