"""Paying the direct channel's holders. Distributors pay their own."""
