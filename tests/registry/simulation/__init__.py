"""Random books, a plain reference that clears them in memory, and a driver that clears them in the product.

The reference (`book`, `arithmetic`, `register`, `checks`, `reference`) follows docs/rules.md and imports nothing from
the product, so that a fault would have to be made twice to go unseen.
"""
