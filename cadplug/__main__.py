"""`python -m cadplug`."""

from cadplug.cli import main

if __name__ == "__main__":
    main()
