"""`python -m binpack2d` is the `binpack2d` command."""

from binpack2d.cli import main

if __name__ == "__main__":
    main()
