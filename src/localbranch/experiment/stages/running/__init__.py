"""What long jobs share: saved progress, solves in their own process, and result files."""
