channels:
  - conda-forge
  - nodefaults
dependencies:
  - python
  - ecole =0.8.2
