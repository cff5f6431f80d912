"""HiGHS, which sees only the linear rows."""
