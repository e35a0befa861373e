"""What needs a second person. Importing a module here makes its changes known."""

from custody.changes import instructions, payouts

__all__ = ["instructions", "payouts"]
