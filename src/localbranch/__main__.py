import sys

if not sys.flags.safe_path:
    del sys.path[0]  # the working directory, which `python -m` puts first and which may be a folder of data

from localbranch.cli import main

main()
