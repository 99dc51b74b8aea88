# `make site` builds the manual into site/. A broken link or anchor, or a page left out, fails it.
site_name: Stockwright
strict: true
use_directory_urls: false
theme:
  name: readthedocs
  custom_dir: docs/theme
  highlightjs: false
extra_css: [site.css]
exclude_docs: /theme/
hooks: [docs/theme/hooks.py]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - Start:
      - Installing: installing.md
      - Tutorial: tutorial.md
  - Guides:
      - Read your files: input-files.md
      - Run a stock: running.md
      - Start from a SAM fit: from-sam.md
      - Write the documents: documents.md
      - Try other settings: variants.md
      - Protect restricted logbooks: confidentiality.md
      - Archive, verify and compare: archives.md
      - Work from Python: python.md
      - Run on a cluster: cluster.md
  - Reference:
      - Stock file: stock-file.md
      - Results: results.md
      - Screening: screening.md
      - Findings: findings.md
      - Limits and faults: limits.md
  - Methods:
      - stages/logbooks.md
      - stages/catches.md
      - stages/cpue.md
      - stages/combine.md
      - stages/trawl.md
      - stages/setline.md
      - stages/spatial.md
      - stages/spatial-method.md
      - stages/areas.md
      - stages/apportionment.md
      - stages/predation.md
      - stages/assessment.md
      - stages/assessment-options.md
      - stages/reference-points.md
      - stages/forecast.md
      - stages/production.md
      - stages/category3.md
  - Evidence:
      - validation.md
      - benchmarks.md
  - For developers:
      - architecture.md
      - new-stage.md
      - laplace.md
