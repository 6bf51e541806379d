site_name: structstab
strict: true
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 2
extra_css: [tables.css]
exclude_docs: "*.py"
hooks: [docs/_reference.py]
validation:
  anchors: warn
  omitted_files: warn
markdown_extensions:
  - tables
  - toc: { slugify: !!python/name:markdown.extensions.toc.slugify_unicode "" }
  - pymdownx.highlight: { noclasses: true }
  - pymdownx.superfences
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: { warn_unknown_params: false, warn_missing_types: false }
            filters: ["!^_"]
            heading_level: 2
            inherited_members: true
            members_order: __all__
            merge_init_into_class: true
            separate_signature: true
            show_docstring_modules: false
            show_bases: false
            show_root_toc_entry: false
            show_source: false
nav:
  - index.md
  - Start here: [omega.md, tutorial.md, input.md, library.md, gallery.md, from-r.md]
  - Webs from the field: [ranking.md, selection.md, comparing.md, single-web.md]
  - Experiments and coefficients: [fitting.md, coexistence.md, domain.md, what-if.md]
  - Simulated assembly:
      - sequential.md
      - competition.md
      - cooperation.md
      - island.md
      - stress.md
      - stages.md
      - facilitation.md
      - sweeps.md
  - Evidence: [reproductions.md, calibration.md, method.md, performance.md]
  - Reference:
      - commands.md
      - saved-runs.md
      - glossary.md
      - bibliography.md
      - api/structstab.md
      - api/datasets.md
      - api/assembly.md
      - api/parameters.md
      - api/plot.md
      - architecture.md
