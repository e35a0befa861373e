#!/usr/bin/env python
"""`python manage.py X` and `mingce X` are the same."""

from mingce.cli import main

if __name__ == "__main__":
    main()
