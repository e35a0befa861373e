"""Investment supervision: the board of limits, holdings files and breaches."""
