"""What each result was made from, so that it follows content and not the age of files.

A job leaves a receipt: its settings, its stage's revision, and digests of the user's code and of the files
that it read. A result fits for as long as its job would leave the same receipt again. Snakemake learns of one
that does not through a param, and a job that it starts for a result that fits leaves that as it is.
"""
