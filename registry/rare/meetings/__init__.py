"""Holders' meetings: calling one, its ballots, and their count. A meeting moves no shares."""
