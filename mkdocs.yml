site_name: siph
site_description: Heavy-tailed distributions for losses and lifetimes
site_dir: build/site
strict: true
use_directory_urls: false # so that the site also opens from a folder
exclude_docs: tools/
hooks: [docs/tools/pages.py]

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]
  palette:
    - { media: "(prefers-color-scheme: light)", scheme: default, primary: blue }
    - { media: "(prefers-color-scheme: dark)", scheme: slate, primary: blue }

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 2 }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            show_root_heading: true
            show_source: false
            members_order: source
            filters: ["!^_"]
            # One entry of a docstring may describe several parameters.
            docstring_options: { warn_missing_types: false, warn_unknown_params: false }

nav:
  - Home: index.md
  - Guides:
      - guides/losses.md
      - guides/trial.md
      - guides/failures.md
  - Using siph:
      - dashboard.md
      - answers.md
      - annual.md
      - hazards.md
      - groups.md
      - checks.md
      - data.md
      - samples.md
      - comparing.md
      - python.md
      - teaching.md
      - hosting.md
  - How it works:
      - automatic.md
      - uncertainty.md
      - models.md
      - method.md
      - performance.md
      - architecture.md
  - reference.md
