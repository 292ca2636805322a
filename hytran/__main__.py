"""`python -m hytran`."""

from hytran.cli.main import main

if __name__ == "__main__":
    main()
