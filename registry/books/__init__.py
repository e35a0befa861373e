"""A book is a folder with a stretch of a registrar's business. See docs/books.md."""

from registry.books.folder import Book
from registry.books.loading import Loaded, load_book
from registry.books.results import write_results

__all__ = ["Book", "Loaded", "load_book", "write_results"]
