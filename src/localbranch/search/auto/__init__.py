"""Released import paths of what is now in `localbranch.auto`."""
