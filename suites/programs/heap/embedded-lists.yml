format_version: '2.0'
input_files: 'embedded-lists.c'

properties:
  - property_file: ../c/properties/valid-memsafety.prp
    expected_verdict: true

options:
  language: C
  data_model: LP64
