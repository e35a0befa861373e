"""Files exchanged with distributors, under JR/T 0017."""
