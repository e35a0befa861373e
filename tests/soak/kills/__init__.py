"""`kill -9` at random points of real days, on a real `mingce serve`. See docs/trust/faults.md."""
