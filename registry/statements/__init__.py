"""Statements of account, and the other papers that a holder prints."""
