site_name: localbranch
docs_dir: docs/site # hooks.py adds the pages, at their places in the repository
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/site/hooks.py]
watch: [docs, src, README.md]
use_directory_urls: false # so that the site opens from a folder
strict: true
validation: { omitted_files: warn, absolute_links: warn, unrecognized_links: warn, anchors: warn }

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]

markdown_extensions:
  - pymdownx.snippets: { check_paths: true }
  - pymdownx.superfences
  - toc: { permalink: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            heading_level: 3
            members: false
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            docstring_section_style: list

nav:
  - Home: README.md
  - Start here:
      - A week of plans: docs/tutorial-planner.md
      - Your first experiment: docs/tutorial-researcher.md
      - docs/method.md
      - docs/glossary.md
  - Solving your models:
      - docs/solve.md
      - docs/interfaces.md
      - docs/train.md
      - docs/files.md
      - The method auto: docs/auto.md
      - docs/benchmarks.md
      - docs/performance.md
  - Reproducing the paper:
      - docs/results.md
      - docs/workflow.md
      - docs/config.md
      - docs/outputs.md
      - docs/cluster.md
      - docs/extending.md
      - docs/models.md
      - docs/fidelity.md
  - Reference:
      - docs/reference/python.md
      - docs/reference/commands.md
      - docs/reference/config.md
  - The project:
      - CONTRIBUTING.md
      - docs/architecture.md
      - CHANGELOG.md
