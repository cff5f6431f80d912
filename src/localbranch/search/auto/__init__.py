"""The method `auto`: the same loop, over cheap neighbourhoods and the solvers themselves."""
