# Paths are relative to nbs/, whose own _quarto.yml takes this file in.
project:
  pre-render: ../tools/prepare.py
  post-render: ../tools/downloads.py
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
      - text: How solving works
        href: solvers/01_solve.ipynb
      - section: Theory
        contents: "theory/*.ipynb"
      # Lists every notebook that is not named above.
      - internals.ipynb

format:
  html:
    # Unlike most themes, this one loads no font from the web.
    theme: default
    css: styles.css
    toc: true

# Quarto has no such option: it links quoted names to the reference.
smalldocs:
  linkify: true
