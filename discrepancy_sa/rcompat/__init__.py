"""All that exists only to imitate the authors' R code. Nothing here is for general use."""
