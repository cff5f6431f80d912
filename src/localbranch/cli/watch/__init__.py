"""What `reproduce` shows while the workflow runs, in place of Snakemake's log.

None of Snakemake's logger plug-ins serves. The nearest, `rich`, counts jobs by rule, has no time left, as it
cannot know what a job costs, and shows no progress without a terminal.
"""
