"""Correcting NAV errors."""
