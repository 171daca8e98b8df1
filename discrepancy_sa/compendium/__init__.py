"""What the notebooks and `run_all.py` share. It needs the `notebooks` extra and a checkout.

A notebook imports the modules at this level. It saves and loads through `workspace.py`, which is
built from `files/` and guards the settings of `published.py`. It checks its parameters with
`settings.py`, words its results with `summary.py`, and stops plainly with `mistakes.py`.
`form/` is the form of notebook 21.

`run_all.py` has `runner/` run the notebooks, `gallery.py` list their figures, and `site/` build
the pages. With -f or -p it goes through `study/`, whose `__init__.py` lists the steps.
"""
