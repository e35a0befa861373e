"""The rare days' scenes. They leave the five funds' figures, and the demo's next days, as they are."""

from datetime import date

from mingce.demo.rare import closures, corrections, liquidation, meetings, side_pocket


def play(today: date) -> None:
    """Each scene is a module here. The history has been cleared and released, and the demo's users exist."""
    liquidation.play(today)
    closures.play(today)
    side_pocket.play(today)
    meetings.play(today)
    corrections.play(today)
