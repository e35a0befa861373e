"""Importing bank statements, and matching their lines to what the register expects."""
