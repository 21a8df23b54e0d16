"""`python -m binpack2d` is the `binpack2d` command."""

from .cli import main

if __name__ == "__main__":
    main()
