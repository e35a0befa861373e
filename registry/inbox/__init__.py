"""Holders' messages. `tell` stores one; beat finds those that runs, notices and dates give rise to, and mails them."""

from registry.inbox.telling import REACHABLE, tell

__all__ = ["REACHABLE", "tell"]
