"""`python -m epifront`, which is the `epifront` command."""

from epifront._command import main

if __name__ == "__main__":
    main()
