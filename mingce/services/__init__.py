"""The embedded PostgreSQL and Valkey, and the processes that work on them."""

from mingce.services.backends import Backend, backend
from mingce.services.folder import Kind

__all__ = ["Backend", "Kind", "backend"]
