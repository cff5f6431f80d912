"""Where instances come from: a generator for each family, Ecole, and MIPLIB."""
