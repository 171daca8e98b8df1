# Chatterjee's rank correlation against two of the paper's measures, on up to 100 inputs.
#     python run_all.py -f examples/study.yml
# A file's path starts beside this one, or else at the repository, as plain papermill needs.
measures: [symmetric, ersatz, "examples/chatterjee.py:xi"]
n_simulations: 128
protocol: independent
d: [3, 100]
