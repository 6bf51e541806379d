"""``python -m structstab`` is the ``structstab`` command."""

from structstab.cli import main

if __name__ == "__main__":
    main()
