"""What must be disclosed, and by when. It all comes from reading what is stored: changes call only `recalls`."""
