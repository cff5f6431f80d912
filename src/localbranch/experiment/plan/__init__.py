"""From a config to jobs: their files, settings and costs. Nothing here solves or trains."""
