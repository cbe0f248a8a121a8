title: Heavy Tails
author: the Heavy Tails developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [.venv, .git, _build, student, "**.ipynb_checkpoints", ".*_cache", .hypothesis]
bibtex_bibfiles: [book/reference/references.bib]

execute:
  # nbval does not compare images, so the build draws them again.
  execute_notebooks: force
  timeout: 600
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false
  latex_documents:
    targetname: heavy-tails.tex

sphinx:
  local_extensions:
    scoreboard: book/_scripts
  config:
    # The whole list, to leave out sphinx_thebe, whose script raises an error on every page.
    extensions:
      - jupyter_book
      - myst_nb
      - scoreboard
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_exercise
      - sphinx_external_toc
      - sphinx_proof
      - sphinx_togglebutton
      - sphinx-mathjax-offline
      - sphinxcontrib.bibtex
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_render_markdown_format: myst
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_param: false
    napoleon_use_rtype: false
    napoleon_use_ivar: true
    nitpick_ignore_regex: [["py:class", "(float|int|str|ndarray|None)"]]
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_title: Heavy Tails
