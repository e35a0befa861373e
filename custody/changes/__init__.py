"""What needs a second person. Importing a module here makes its changes known."""
