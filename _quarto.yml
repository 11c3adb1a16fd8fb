# Paths are relative to nbs/, where a symbolic link puts this file.
project:
  type: website
  output-dir: _site
  resources:
    - guide/anodising.csv
    - "guide/results/*"

website:
  title: flowshop_nb
  description: "No-wait and no-idle flow shops: an executable paper and an exact solver"
  favicon: images/favicon.svg
  page-navigation: true
  navbar:
    background: light
    search: true
  page-footer:
    center: >-
      After P. J. Kalczynski and J. Kamburowski, “On no-wait and no-idle flow shops with makespan criterion”,
      *European Journal of Operational Research* 178 (2007), 677–685. Independent of its authors. MIT licence.
  sidebar:
    style: floating
    # Only the section of the current page is open.
    collapse-level: 1
    contents:
      - text: Overview
        href: index.ipynb
      - section: Tutorial
        contents: "paper/*.ipynb"
      - section: Solvers
        contents: "solvers/*.ipynb"
      - section: Guides
        contents:
          - guide/01_schedule_my_shop.ipynb
          - guide/file_formats.ipynb
          - guide/saving.ipynb
          - guide/command_line.ipynb
          - guide/studies.ipynb
      - text: Benchmarks
        href: guide/benchmarks.ipynb
      - guide/reference.ipynb
      - guide/glossary.ipynb
      - guide/contributing.ipynb
      - section: Internals
        contents:
          - section: Shops and schedules
            contents:
              - toolkit/package.ipynb
              - toolkit/errors.ipynb
              - toolkit/times.ipynb
              - toolkit/instances.ipynb
              - toolkit/taillard.ipynb
              - toolkit/schedules.ipynb
              - toolkit/checks.ipynb
          - section: Charts and tables
            contents:
              - toolkit/display.ipynb
              - toolkit/chart_style.ipynb
              - toolkit/gantt.ipynb
              - toolkit/network_chart.ipynb
              - toolkit/critical_overlay.ipynb
              - toolkit/explorer.ipynb
              - toolkit/explorer_controls.ipynb
              - toolkit/flip_books.ipynb
          - section: Reading
            contents:
              - toolkit/reading.ipynb
              - "toolkit/reading_*.ipynb"
          - section: Writing
            contents:
              - toolkit/saving.ipynb
              - toolkit/timetables.ipynb
              - toolkit/atomic.ipynb
          - section: Running solvers
            contents:
              - toolkit/solutions.ipynb
              - toolkit/supervising.ipynb
              - toolkit/compiling.ipynb
              - toolkit/linear_programmes.ipynb
              - toolkit/studies.ipynb
              - toolkit/study_files.ipynb
              - toolkit/processes.ipynb
          - section: Command line
            contents:
              - toolkit/cli.ipynb
              - toolkit/cli_options.ipynb
              - toolkit/cli_module.ipynb

format:
  html:
    # Unlike most themes, this one loads no font from the web.
    theme: default
    css: styles.css
    toc: true

# Quarto has no such option: it links quoted names to the reference.
smalldocs:
  linkify: true
