"""From a design and scores to evidence: which inputs stand out from noise, and how sure ranks are.

Start at `verdict`. `choice` says which test is valid, `testing` runs it, and each test has a module
of its own.
"""
