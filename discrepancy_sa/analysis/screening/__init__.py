"""From a table to `Runs`: its columns, IDs, missing values and design."""
