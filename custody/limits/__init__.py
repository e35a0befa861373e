"""Investment limits, judged on a day's holdings."""
