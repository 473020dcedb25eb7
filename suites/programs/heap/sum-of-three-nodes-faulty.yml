format_version: '2.0'
input_files: 'sum-of-three-nodes-faulty.c'

properties:
  - property_file: ../c/properties/unreach-call.prp
    expected_verdict: false

options:
  language: C
  data_model: LP64
