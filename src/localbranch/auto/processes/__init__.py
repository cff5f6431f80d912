"""Where the subsolvers compute: in threads that pause by themselves, and in worker processes."""
