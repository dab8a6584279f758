# `mkdocs build --strict` and `mkdocs serve` need the package built, for its native docstrings.
site_name: Arcwise
site_description: A finite-domain constraint solver. Model in Python, solve in Rust.
# Links name their files, so the built pages also work without a server.
use_directory_urls: false

nav:
  - Home: index.md
  - Getting started:
      - Installing: installing.md
      - Tutorial: tutorial.md
  - Roster:
      - Rosters: rosters.md
      - No solution: over-constrained.md
      - Changing a plan: changing-a-plan.md
  - Schedule:
      - Scheduling: scheduling.md
  - Route:
      - Routes: routes.md
  - Configure:
      - Configuring: configuring.md
  - Port:
      - From CP-SAT: from-cp-sat.md
      - From python-constraint: from-python-constraint.md
      - CPMpy: cpmpy.md
      - Files: formats.md
      - The command line: command-line.md
      - MiniZinc: minizinc.md
      - FlatZinc: flatzinc.md
      - XCSP3: xcsp3.md
      - DIMACS, OPB and WBO: clauses.md
      - MPS and LP: integer-programs.md
  - Teach:
      - Consistency: consistency.md
      - Textbook searches: algorithms.md
      - Laboratory: lab.md
  - Look up:
      - Modelling: modelling.md
      - Constraints: constraints.md
      - Decimals: decimals.md
      - NumPy and pandas: numpy.md
      - Solving: solving.md
      - Saving: saving.md
  - Speed up:
      - Modelling well: modelling-well.md
      - Search: search.md
      - Large problems: large-problems.md
  - Reference:
      - Model: reference/model.md
      - Expressions: reference/expressions.md
      - Constraints: reference/constraints.md
      - Schedules and routes: reference/scheduling.md
      - Results and errors: reference/results.md
      - arcwise.lab: reference/lab.md
      - arcwise.plot: reference/plot.md
  - The project:
      - Performance: performance.md
      - Architecture: architecture.md

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
    - media: "(prefers-color-scheme: dark)"
      scheme: slate

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 4

hooks: [docs/_mkdocs/hooks.py]
exclude_docs: _mkdocs/
not_in_nav: examples/
watch: [examples, python]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            extensions: [docs/_mkdocs/docstrings.py]
            docstring_section_style: list
            filters: ["!^_", "^__getitem__$"]
            heading_level: 3
            line_length: 80
            members_order: source
            merge_init_into_class: true
            overloads_only: true
            separate_signature: true
            show_if_no_docstring: true
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            signature_crossrefs: true
