"""`python -m linesim`."""

from linesim.cli import main

if __name__ == "__main__":
    main()
