"""The searches that are written in C. The install compiles them if it finds a compiler."""
