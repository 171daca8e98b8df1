# Chatterjee's rank correlation against two of the paper's measures, on up to 100 inputs.
#     python run_all.py -f examples/study.yml
measures: [symmetric, ersatz, "chatterjee.py:xi"]  # a file is looked for beside this one
n_simulations: 128
protocol: independent
d: [3, 100]
