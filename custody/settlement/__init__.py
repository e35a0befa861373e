"""Net settlement: each released run's cash, gathered into one transfer a day with each fund and each distributor."""
