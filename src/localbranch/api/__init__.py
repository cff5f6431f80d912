"""The front door: `solve`, its `Result`, and `attach`."""
