"""Payment instructions: drafted from what a fund owes, signed for its manager, and executed by its custodian."""

from custody.instructions.seeing import waiting_for

__all__ = ["waiting_for"]
