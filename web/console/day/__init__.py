"""The registrar's day: its steps, its NAVs, and posting, releasing and reversing its run."""
