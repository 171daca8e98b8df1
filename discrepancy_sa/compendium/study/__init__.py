"""A study: the notebooks, run with a user's parameters, into a folder that is enough to rerun it.

`run_study` in run_all.py takes these steps in order:

1. `parameters.py` reads -f and -p, with the YAML of `yaml_text.py`.
2. `plan.py` chooses the notebooks and checks their settings.
3. `folder.py` clears the folder of any other study, and puts in study.yml and the user's code.
4. `..runner` runs the notebooks, which save their results through `..workspace`.
5. `front.py` writes the front page around `conclusions.py`, and `..site` builds the site.
"""

from .folder import study_folder
from .front import front_page
from .plan import Study, plan_study

__all__ = ["Study", "front_page", "plan_study", "study_folder"]
