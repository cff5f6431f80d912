"""The method `auto`: one incumbent, and one schedule that gives turns to workers."""
