"""Where the modules of earlier releases are now. Old pickles and programs name them."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# The modules that kept their names and changed their package: from where, to where, and which.
_RELOCATED = [
    ("analysis", "analysis.common", "groups notes options"),
    ("analysis", "analysis.inference", "verdict"),
    ("analysis", "analysis.results", "assembly display excerpt leaders merging migration"),
    ("analysis", "analysis.results", "overview panels result summaries wording workings"),
    ("analysis", "analysis.running", "drawing returned saving"),
    ("analysis", "analysis.scoring", "fit_notes scales"),
    ("compendium", "compendium.files", "folders notices pictures sources"),
    ("compendium", "compendium.runner", "execution kernels outputs rebuild schedule"),
    ("compendium", "compendium.study", "parameters"),
    ("measures.fitted", "fitted.dependent", "subsets"),
    ("measures.fitted", "fitted.peeled", "binning pairs trends"),
    ("measures.fitted", "fitted.weighted", "bases blas cholesky crowding fitting forecasts"),
    ("measures.fitted", "fitted.weighted", "intervals kernel learning outliers points prior"),
    ("measures.fitted", "fitted.weighted", "second_order significance terms"),
]
# Each old module, with the modules that now hold its names.
MOVED = {
    f"{old}.{name}": [f"{new}.{name}"] for old, new, names in _RELOCATED for name in names.split()
} | {
    "analysis.designs.design": ["analysis.designs.kinds", "analysis.designs.rows"],
    "analysis.distributions": ["analysis.screening.distributions", "analysis.screening.laws"],
    "analysis.grouping": ["analysis.common.partitions"],
    "measures.fitted": [],
    "measures.fitted.dependent": ["fitted.dependent.shares"],
    "measures.fitted.peeled": ["fitted.peeled.scores"],
    "measures.fitted.weighted": ["fitted.weighted.shares"],
}
_RENAMED = {"Structure": "RowDesign"}  # old names of classes, and their new ones


class _Aliases(MetaPathFinder, Loader):
    """Makes an old module when it is asked for, so that importing the package stays quick."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        if package != __package__ or old not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=not MOVED[old])

    def exec_module(self, module: ModuleType) -> None:
        for home in MOVED[module.__name__.partition(".")[2]]:
            names = vars(import_module(f".{home}", __package__))
            vars(module).update({k: v for k, v in names.items() if not k.startswith("__")})
            vars(module).update({old: names[new] for old, new in _RENAMED.items() if new in names})


def install_aliases() -> None:
    """Make the old modules importable."""
    # First, since a folder of stale caches from an old checkout would pass for an empty package.
    sys.meta_path.insert(0, _Aliases())
