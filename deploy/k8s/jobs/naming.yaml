# A Job cannot be changed once it exists. So each takes the name of its ConfigMap, which ends in a hash of the model,
# and another model makes other Jobs.
nameReference:
  - kind: ConfigMap
    fieldSpecs:
      - {kind: Job, path: metadata/name}
