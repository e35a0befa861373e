"""Investment supervision: a day's holdings come in, limits are checked, and breaches are followed to their end."""
