"""Each posting is sealed with a hash of its rows and of the seal before, so that a later change can be found."""
