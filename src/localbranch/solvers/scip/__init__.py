"""SCIP, which also takes special constraints and has the last word on a big M."""
