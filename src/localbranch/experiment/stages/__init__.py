"""What a rule calls: each reads its files, calls the library and writes files."""
