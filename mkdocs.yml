site_name: spinewall
site_description: Nonlinear time-history analysis of buildings, driven by OpenSees
use_directory_urls: false # so that the pages also open straight from the disk
exclude_docs: |
  *.py
  __pycache__/
hooks:
  - docs/site_hooks.py

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false # the site loads nothing from the network
  features:
    - navigation.sections
    - navigation.footer
    - content.code.copy
    - search.highlight
extra:
  generator: false
extra_css:
  - site.css

markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: google
            docstring_options:
              warn_unknown_params: false # the arguments of a building or a study are its keys
              warn_missing_types: false
              returns_multiple_items: false
              returns_named_value: false
            extensions: [docs/site_hooks.py]
            docstring_section_style: list
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            filters: ["!^_"]

nav:
  - Home: index.md
  - Getting started:
      - Installation: install.md
      - Tutorial: tutorial.md
  - Guides:
      - Use your own records: records.md
      - Scale, select and match records: spectra.md
      - Check a building against a code: rules.md
      - Run a pushover: pushover.md
      - Find the collapse margin (IDA): ida.md
      - Design a hinged wall or a spine: design.md
      - Estimate a spine frame's response: estimates.md
      - Find the least costly building: optimize.md
      - Retrofit a frame: retrofit.md
      - Use your own OpenSees script: script.md
      - Run many analyses: batch.md
      - Use the fast engine: fast-engine.md
      - Work in Python: python.md
      - Write a report: report.md
      - Compute repair costs: loss.md
  - Reference:
      - Terms: glossary.md
      - Commands: commands.md
      - Study files and units: files.md
      - Model files:
          - Hinged wall: hwbb.md
          - Spine frame: spine.md
          - Moment frame: frame.md
          - Wall-frame in 3D: wallframe.md
          - Yielding walls and fatigue: failure.md
      - Record formats: formats.md
      - Material laws: laws.md
      - Results: results.md
      - Python reference: api.md
  - Evidence:
      - Assumptions and limits: assumptions.md
      - Validation: validation.md
      - Benchmarks: benchmarks.md
  - For contributors:
      - Architecture: architecture.md
