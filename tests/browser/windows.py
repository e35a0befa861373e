"""Browser windows on a small register, for journeys that don't need the demo."""

from contextlib import contextmanager


@contextmanager
def windows(chromium, address):
    """Gives a function that opens a window with a test client's cookies. A console error in any fails the test."""
    errors = []

    def open_as(client, *, width=1280):
        page = chromium.new_page(base_url=address, viewport={"width": width, "height": 900})
        page.context.add_cookies([{"name": c.key, "value": c.value, "url": address} for c in client.cookies.values()])
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error.message))
        return page

    yield open_as
    assert errors == []
