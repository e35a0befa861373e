"""What the register says about a fund as a whole. Nothing here writes."""
