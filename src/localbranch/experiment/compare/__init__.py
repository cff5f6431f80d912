"""Joining results folders, for `localbranch compare`."""
