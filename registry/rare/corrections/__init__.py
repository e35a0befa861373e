"""Correcting a NAV or a money-market income that runs have used."""
