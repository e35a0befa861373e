"""A holder's own orders: checking, placing, cancelling and following them."""
