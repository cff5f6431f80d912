"""What the logger plug-in `localbranch` shows while the workflow runs, in place of Snakemake's log.

No other plug-in serves. The nearest, `rich`, counts jobs by rule, has no time left, as it cannot know what a
job costs, and shows no progress without a terminal.
"""
