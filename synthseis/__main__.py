"""`python -m synthseis`."""

from synthseis.cli.main import main

if __name__ == "__main__":
    main()
