"""What takes effect ahead of a day's run."""


def carry_out_instructions() -> None:
    """Distributors' transfers, freezes and closures whose time has come."""
    # They use the counter's operations, which import this package.
    from registry.exchange.inbound.carrying_out import carry_out_due

    carry_out_due()
