channels:
  - conda-forge
dependencies:
  - python
  - ecole =0.8.2
  - scip =10.0 # Ecole's package admits 10.1, but loads libscip.so.10.0
