"""Where the approval queue looks for this app's changes."""

from funds.notices.review import CustodianReview, ReviewNotice

__all__ = ["CustodianReview", "ReviewNotice"]
