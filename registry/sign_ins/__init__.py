"""A holder's sign-in. Activating it and resetting its password are one operation, proved by a one-time code."""
