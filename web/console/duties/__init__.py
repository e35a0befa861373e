"""The board of duties to disclose, and the figures for periodic reports."""
