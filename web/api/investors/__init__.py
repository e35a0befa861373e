"""What an investor's key reaches: that one account."""
