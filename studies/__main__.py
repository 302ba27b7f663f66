"""`python -m studies` is the command `kapitza`."""

from studies.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
