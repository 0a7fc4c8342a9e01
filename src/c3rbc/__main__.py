"""`python -m c3rbc` is the `c3rbc` command."""

from c3rbc.cli import main

if __name__ == "__main__":
    main()
