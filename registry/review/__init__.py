"""What a run found, arranged for the people who have to judge it. Nothing here changes the register."""
