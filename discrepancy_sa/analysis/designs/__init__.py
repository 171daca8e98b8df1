"""From screened runs to their design: what was drawn independently, and what moves together."""
