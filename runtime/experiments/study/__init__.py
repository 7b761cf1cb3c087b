"""Many runs of one protocol over a grid of values, kept as a table and drawn as a figure.

`design` turns the varied names into one call for each run, `execution` makes the calls that the `table`
lacks, and `result` holds the rows, with their `fit` and `figure`. `function` is the way in from Python.
`fingerprint` tells whether a stored row belongs to the study at hand, by the digests of `user_code` and
`caches`, and `older_rows` brings those of earlier versions up to date.
"""
