"""A book is a folder with a stretch of a registrar's business. See docs/books.md."""

from registry.books.clearing import clear_days
from registry.books.folder import Book
from registry.books.loading import Loaded, load_book, passed_over
from registry.books.results import write_results

__all__ = ["Book", "Loaded", "clear_days", "load_book", "passed_over", "write_results"]
