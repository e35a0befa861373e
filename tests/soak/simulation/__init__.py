"""Months of seeded business through the real operations, under faults. See docs/trust/simulation.md."""
