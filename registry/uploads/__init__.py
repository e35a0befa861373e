"""Files that staff upload: stored, tried out for a preview, and then taken in whole or not at all."""
