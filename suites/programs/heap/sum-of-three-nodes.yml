format_version: '2.0'
input_files: 'sum-of-three-nodes.c'

properties:
  - property_file: ../c/properties/unreach-call.prp
    expected_verdict: true

options:
  language: C
  data_model: LP64
