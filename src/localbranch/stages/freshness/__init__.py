"""Which results are out of date. It goes by content, never by the age of a file.

A job leaves a receipt: its settings, its stage's revision, and digests of the user's code and of the files
that it read. The job is current for as long as it would leave the same receipt again.
"""
