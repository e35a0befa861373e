"""What changes of the trading calendar move."""
