"""What must be disclosed, and by when. It all comes from reading what is stored: no run or change calls up here."""
