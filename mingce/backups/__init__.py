"""`mingce backup` and `mingce restore`: one file that holds a whole register."""
