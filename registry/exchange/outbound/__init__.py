"""What a released run tells a distributor. See docs/distributors/receiving.md."""

from registry.exchange.outbound.day import WrittenFile, write_day

__all__ = ["WrittenFile", "write_day"]
