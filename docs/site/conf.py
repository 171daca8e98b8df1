"""Sphinx's settings. `python run_all.py` gathers the pages and builds the site from them."""

from discrepancy_sa import __version__

project = html_title = "discrepancy-sa"
release = __version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "numpydoc", "sphinx-mathjax-offline"]
extensions += [f"discrepancy_sa.compendium.site.{name}" for name in ("passages", "polish")]
# A page that is only linked to, such as a folder's README, needs no place in the menu.
suppress_warnings = ["toc.not_included"]

myst_enable_extensions = ["dollarmath", "colon_fence"]
myst_heading_anchors = 4  # so that links to a heading work as they do on GitHub
myst_url_schemes = {"http": None, "https": None, "mailto": None, "built": "{{path}}#{{fragment}}"}
nb_execution_mode = "off"  # run_all.py has run them
nb_render_markdown_format = "myst"  # computed prose may hold tables
nb_code_prompt_show = "Show the code"
nb_code_prompt_hide = "Hide the code"
smartquotes = False  # it would turn the -- of a flag into a dash

default_role = "code"
autodoc_typehints = "none"  # the docstrings give the types in words
autodoc_member_order = "bysource"
autodoc_default_options = {"members": True, "inherited-members": "Mapping"}
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"

html_theme = "sphinx_book_theme"
templates_path = ["templates"]
html_additional_pages = {"search": "search.html"}
html_static_path = ["static"]
html_css_files = ["site.css"]
html_js_files = ["drawer.js"]
html_use_index = False  # the search does its job
html_copy_source = False
html_show_copyright = False
html_context = {"default_mode": "auto"}  # light or dark, as the reader's system is
html_theme_options = {
    "use_download_button": False,
    "use_fullscreen_button": False,
    "footer_content_items": [],
    # Or else a second header appears, and takes over the menu's button on a narrow screen.
    "navbar_persistent": [],
}

_BANNERS = {
    "study": "This is a study with its own parameters, which the front page lists. "
    "Its numbers are not the paper's.",
    "quick": "This is a quick build, made with small samples to check that everything runs. "
    "Its numbers and verdicts say nothing about the paper. "
    "A run without --quick gives the real results.",
}
html_theme_options["announcement"] = " ".join(
    text
    for tag, text in _BANNERS.items()
    if tag in tags  # noqa: F821 (Sphinx defines it)
)
