"""What an account has earned: its value day by day, its cost, its profits and its rates of return."""
