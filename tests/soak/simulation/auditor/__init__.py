"""The auditor. It imports nothing from the product, so a fault would have to be made twice to go unseen.

It keeps its own books from the diary of what people asked for, and compares with them what is stored and what is read.
A position's key is (account, distributor, class).
"""
