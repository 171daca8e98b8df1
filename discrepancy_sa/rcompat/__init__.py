"""All that exists only to imitate the authors' R code. Nothing here is for general use.

Start reading at `protocol.simulate`, which runs one simulation as their code does.

    protocol    the simulation, with each departure from the paper's text marked Quirk
    stream      R's random numbers
    sobol       the Sobol' points of R's randtoolbox
"""
