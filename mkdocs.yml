# The manual as a site: `mkdocs serve` or `mkdocs build`, with the `docs` extra.
site_name: coil2rf
site_description: Coil antennas as scikit-rf Networks, Touchstone files and SPICE subcircuits
site_dir: build/site
strict: true
use_directory_urls: false  # so that the built site also opens straight from the disk
exclude_docs: |
  *.py
  __pycache__/
hooks:
  - docs/site/hooks.py
watch: [README.md, coil2rf, examples]

nav:
  - Start:
      - Overview: index.md
      - The page: page.md
      - Examples: examples/index.md
  - Tutorials:
      - A receiving loop: tutorials/receiving-loop.md
      - An NFC board: tutorials/nfc-board.md
      - A magnetic loop: tutorials/magnetic-loop.md
      - A rod antenna: tutorials/rod-antenna.md
  - Guides:
      - Turns and sizes: design.md
      - Tolerances: tolerance.md
      - Tuning: tuning.md
      - Matching: matching.md
      - Sensitivity: sensitivity.md
      - The field of a coil: field.md
      - Two coils: pairs.md
      - Driving a circuit: drive.md
      - Measurements: measurements.md
      - Printed coils: printed.md
      - Exports: exports.md
  - Reference:
      - The coil file: coil-file.md
      - Windings, wire and tracks: windings.md
      - Formers, cores, plates and shields: surroundings.md
      - Materials: materials.md
      - Limits of the coil file: limits.md
      - Taps, parts and ports: connections.md
      - Ground: ground.md
      - Several coils: assemblies.md
      - Commands: commands.md
      - Python: python.md
      - API reference: api.md
  - Background:
      - Theory: theory.md
      - Validation: validation.md
      - Reference results: tests/reference/index.md
      - Speed: speed.md
      - Development: development.md

validation:
  links:
    absolute_links: warn
    anchors: warn
    unrecognized_links: warn

theme:
  name: material
  font: false  # the reader's own fonts, so that nothing is fetched
  features: [content.code.copy, navigation.footer, navigation.sections]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
extra:
  generator: false
extra_css: [site/style.css]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # The anchors that a repository's viewer gives the same headings.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: null
            extensions: [docs/site/doctests.py]
            heading_level: 3
            members_order: source
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_attribute_values: false
            show_labels: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            signature_crossrefs: true
