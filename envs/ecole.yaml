channels:
  - conda-forge
dependencies:
  - python
  - ecole =0.8.2
