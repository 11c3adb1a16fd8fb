# Paths are relative to nbs/, whose own _quarto.yml takes this file in.
project:
  resources:
    - guide/anodising.csv
    - guide/cleaning.csv
    - guide/orders.csv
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
      - section: Guides
        contents: "guide/*.ipynb"
      - section: Solvers
        contents:
          - solvers/01_solve.ipynb
          - solvers/02_strategies.ipynb
          - solvers/03_first_answers.ipynb
          - solvers/04_quick_bounds.ipynb
          - solvers/05_solutions.ipynb
          - section: Engine
            contents: "solvers/engine/*.ipynb"
          - section: Heuristics
            contents: "solvers/heuristics/*.ipynb"
          - section: No-wait
            contents: "solvers/no_wait/*.ipynb"
          - section: Trees
            contents: "solvers/trees/*.ipynb"
          - section: Blocking
            contents: "solvers/blocking/*.ipynb"
          - section: Any demands
            contents: "solvers/general/*.ipynb"
      - section: Internals
        contents:
          - package.ipynb
          # Quarto expands a pattern only where it is the whole value of `contents`.
          - section: Shop
            contents: "shop/*.ipynb"
          - section: Theory
            contents: "theory/*.ipynb"
          - section: Charts
            contents: "charts/*.ipynb"
          - course/01_exercises.ipynb
          - section: Files
            contents:
              - files/01_reading.ipynb
              - files/02_saving.ipynb
              - files/03_timetables.ipynb
              - files/04_worksheets.ipynb
              - files/05_disk.ipynb
              - section: Readers
                contents: "files/readers/*.ipynb"
          - section: Studies
            contents: "studies/*.ipynb"
          - section: Command line
            contents: "cli/*.ipynb"

format:
  html:
    # Unlike most themes, this one loads no font from the web.
    theme: default
    css: styles.css
    toc: true

# Quarto has no such option: it links quoted names to the reference.
smalldocs:
  linkify: true
