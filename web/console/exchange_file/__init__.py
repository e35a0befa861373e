"""The records of an exchanged file, as a table."""
