"""What anyone may read. It comes from the same editions as the public pages, so only what is published."""
