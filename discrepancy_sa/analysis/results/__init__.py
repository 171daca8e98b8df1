"""What users get, and its words.

Start at `assembly`, which makes a `result`; an `overview` holds many, and `interactions` holds
pairs. A result keeps its `workings`, with an `excerpt` of the runs, and from those come its
`effects`, by way of `adjusting`, and the `panels` of its plot. `summaries` has the verdict's
sentences and `wording` those of the notes. `migration` opens the pickles of earlier releases.
"""
