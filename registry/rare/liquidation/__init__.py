"""Winding a fund up: dealing stops, holders are paid in rounds, and the last round cancels their shares."""
