from localbranch.cli import main

main()
