# nbdev and Quarto look for this file here. The site's settings are at the top of the project.
project:
  type: website
  output-dir: _site

metadata-files:
  - ../_quarto.yml
