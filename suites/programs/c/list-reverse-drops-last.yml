format_version: '2.0'
input_files: 'list-reverse-drops-last.c'

properties:
  - property_file: properties/valid-memsafety.prp
    expected_verdict: false
    subproperty: valid-memtrack

options:
  language: C
  data_model: ILP32
