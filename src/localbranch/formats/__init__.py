"""Model and solution files. SCIP parses models; this layer first rules out what it would misread."""
