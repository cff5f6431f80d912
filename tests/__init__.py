from localbranch.threads import limit_threads

limit_threads(1)  # on the tests' tiny arrays, more threads only wait for each other
