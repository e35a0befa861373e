"""Notices: written as drafts, reviewed, published, and from then on never changed."""

from funds.notices.drafts import draft_notice

__all__ = ["draft_notice"]
