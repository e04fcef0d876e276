site_name: Closeup
site_description: Picture search that knows what it does not know
strict: true
use_directory_urls: false
hooks: [scripts/manual.py]

theme:
  name: material
  font: false # The manual loads nothing from elsewhere.
  features: [content.code.copy, navigation.footer, navigation.sections, navigation.tabs]

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - admonition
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
          paths: [.]
          options:
            docstring_style: google
            docstring_section_style: list
            extensions: ["scripts/manual.py:Examples"]
            filters: ["!^_"]
            inherited_members: true
            # Some of what `closeup` exports is defined in these.
            preload_modules: [contentlayer, indexer, kb]
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_root_toc_entry: false
            show_signature_annotations: true
            show_source: false

nav:
  - Home: index.md
  - Tutorial:
      - tutorial/index.md
      - tutorial/examples.md
  - Guides:
      - guides/photos.md
      - guides/catalogue.md
      - guides/tate.md
      - guides/data-set.md
      - guides/team.md
  - Reference:
      - Asking:
          - reference/plain-words.md
          - reference/language.md
          - reference/dates.md
          - reference/text.md
          - reference/closures.md
          - reference/answers.md
          - reference/views.md
      - Tables and rules:
          - reference/joins.md
          - reference/sources.md
          - reference/keys.md
      - Pictures:
          - reference/indexing.md
          - reference/picture-files.md
          - reference/metadata.md
          - reference/similarity.md
          - reference/models.md
      - Other tools:
          - reference/formats.md
          - reference/formats-coco.md
          - reference/formats-tables.md
          - reference/formats-rdf.md
          - reference/formats-own.md
      - Interfaces:
          - reference/browser.md
          - reference/commands.md
          - reference/python.md
          - reference/api.md
          - reference/http-api.md
      - Running it:
          - reference/corrections.md
          - reference/storage.md
          - reference/teams.md
          - reference/sample.md
      - About it:
          - reference/performance.md
          - reference/dependencies.md
  - Glossary: glossary.md
  - Internals:
      - internals/architecture.md
      - internals/query-path.md
      - internals/file-path.md
      - internals/content.md
      - internals/corrections.md
      - internals/reasoner.md
      - internals/papers.md
      - internals/new-format.md
      - internals/new-descriptor.md
      - internals/new-media-kind.md
      - internals/development.md
