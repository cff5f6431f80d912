"""Learned local branching for mixed-integer linear programs."""
