"""`python -m ascost`, the same as the `ascost` command."""

from ascost.cli import main

if __name__ == "__main__":
    main()
