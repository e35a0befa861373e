"""What distributors send: 01 and 03 files, and the same business through the API."""

from registry.exchange.inbound.desk import instruct
from registry.exchange.inbound.files import take_in_file

__all__ = ["instruct", "take_in_file"]
