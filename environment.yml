name: discrepancy-sa
channels:
  - conda-forge
dependencies:
  - python=3.11
  - anywidget>=0.9
  - charset-normalizer>=3.3
  - ipykernel>=6.29
  - ipywidgets>=8.1
  - cloudpickle>=3
  - filelock>=3.13
  - joblib>=1.4
  - jupyterlab>=4.2
  - llvmlite>=0.43
  - matplotlib>=3.9
  - myst-nb>=1.2
  - nbformat>=5.10
  - numba>=0.60
  - numpy>=1.26
  - numpydoc>=1.8
  - pandas>=2.2.2
  - psutil>=5.9
  - papermill>=2.6
  - pyarrow>=15
  - python-calamine>=0.5
  - pyyaml>=6
  - scipy>=1.15
  - seaborn>=0.13.2
  - sphinx>=8.1
  - sphinx-book-theme>=1.1.3
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - pip
  - pip:
      - SALib>=1.5
      - scikit-posthocs>=0.16.1  # conda-forge's is too old for statsmodels 0.15
      - sphinx-mathjax-offline>=0.0.2
      # Binder reads this file and not pyproject.toml, so the package is installed from here.
      - -e .
