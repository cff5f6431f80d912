# The stages' environment under `--sdm conda`. Without that flag they use the Python that runs Snakemake.
channels:
  - conda-forge
dependencies:
  - python =3.11
  - pip
  - pip:
      - gymnasium==1.4.0
      - highspy==1.16.1
      - Jinja2==3.1.6
      - matplotlib==3.11.2
      - numpy==2.4.6
      - pandas==3.1.2
      - pillow==13.0.0
      - psutil==7.2.2
      - pyarrow==26.0.1
      - pydantic==2.14.4
      - PySCIPOpt==6.3.0
      - PyYAML==6.0.5
      - scikit-learn==1.9.1
      - scipy==1.17.1
      - torch==2.13.0
      - torch-geometric==2.8.1
      - webencodings==0.6.1
