format_version: '2.0'
input_files: 'embedded-lists-faulty.c'

properties:
  - property_file: ../c/properties/valid-memsafety.prp
    expected_verdict: false

options:
  language: C
  data_model: LP64
