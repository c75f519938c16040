title: Online FWER control
author: the onlinefwer contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", _build, "**/site-packages", "**.ipynb"]

execute:
  execute_notebooks: cache  # which book/_ext/execution.py fills
  timeout: 900
  stderr_output: error

bibtex_bibfiles: [book/references.bib]

parse:
  myst_enable_extensions: [dollarmath, substitution]

html:
  favicon: book/_static/favicon.svg

latex:
  use_jupyterbook_latex: false  # book/_ext/pdf/ lays out the PDF

sphinx:
  local_extensions:
    addresses: book/_ext
    cells: book/_ext
    execution: book/_ext
    freshness: book/_ext
    module_wheel: book/_ext
    notebooks: book/_ext
    pdf: book/_ext
    playground: book/_ext
    provenance: book/_ext
    statements: book/_ext
    weight_slider: book/_ext
  config:
    # Jupyter Book's own list less sphinx_thebe, whose script raises an error on every page.
    extensions:
      - jupyter_book
      - myst_nb
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx-mathjax-offline
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_design
      - sphinx_exercise
      - sphinx_external_toc
      - sphinx_proof
      - sphinx_togglebutton
      - sphinxcontrib.bibtex
      - addresses
      - cells
      - execution
      - freshness
      - module_wheel
      - notebooks
      - pdf
      - playground
      - provenance
      - statements
      - weight_slider
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_ivar: true
    nitpick_ignore_regex: [["py:class", ndarray]]
    napoleon_use_param: false
    napoleon_use_rtype: false
    bibtex_reference_style: author_year
    html_context:
      default_mode: auto  # without it the theme logs an error
    html_theme_options:  # book/_ext/provenance.py adds the repository's address, if there is one
      navbar_persistent: []  # a second header would break the menu button on phones
      home_page_in_toc: true
      extra_footer: >-
        <p>Text: CC BY 4.0. Code: MIT. This book is independent of the authors of the paper.</p>
    html_static_path: [book/_static]
    html_css_files: [book.css, narrow.css]
    html_js_files: [folds.js, full-size.js, search.js, wide-tables.js]
    copybutton_prompt_text: '>>> |\.\.\. '  # an example is copied without prompts and outputs
    copybutton_prompt_is_regexp: true
    slow_chapters: [authors-runs, autocorrelation, sample-size, what-weights-buy]  # started first
    notebook_numbers:  # a notebook's name is its launch address, and stays when pages move
      replication: 00a
      quickstart: 00b
      playground: 00c
      choosing: 00d
      authors-runs: 12a
      what-weights-buy: 12b
    retired_pages:  # old: new. book/_ext/addresses.py keeps the old addresses working
      calibration: discarding
      paper-map: replication
      paper-notes: replication
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
