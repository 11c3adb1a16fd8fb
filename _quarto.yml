# Paths are relative to nbs/, where a symbolic link puts this file.
project:
  type: website
  output-dir: _site

website:
  title: flowshop_nb
  description: "No-wait and no-idle flow shops: an executable paper and an exact solver"
  page-navigation: true
  navbar:
    background: light
    search: true
  sidebar:
    style: floating
    contents:
      - text: Overview
        href: index.ipynb
      - section: Tutorial
        contents: "paper/*.ipynb"
      - section: Solvers
        contents: "solvers/*.ipynb"
      - section: Toolkit
        contents: "toolkit/*.ipynb"
      - section: Guides
        contents: "guide/*.ipynb"

format:
  html:
    # Unlike most themes, this one loads no font from the web.
    theme: default
    css: styles.css
    toc: true
