"""Side pockets: open one, pay each disposal, close it."""
