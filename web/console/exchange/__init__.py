"""Files exchanged with distributors: the list, uploads and settings."""
