"""The register's stored words, with their names for people. The rules use the same words as plain text."""

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _


class InvestorType(TextChoices):
    INDIVIDUAL = "individual", _("Individual")
    INSTITUTION = "institution", _("Institution")
    PRODUCT = "product", _("Asset-management product")


class DocumentType(TextChoices):
    RESIDENT_ID = "resident_id", _("Resident identity card")
    PASSPORT = "passport", _("Passport")
    RESIDENCE_PERMIT = "residence_permit", _("Hong Kong, Macao or Taiwan permit")
    CREDIT_CODE = "credit_code", _("Unified social credit code")
    OTHER = "other", _("Other document")


class Business(TextChoices):
    SUBSCRIBE = "subscribe", _("Subscription")
    PURCHASE = "purchase", _("Purchase")
    REDEEM = "redeem", _("Redemption")
    CONVERT = "convert", _("Conversion")
    DIVIDEND_METHOD = "dividend_method", _("Dividend choice")
    CANCEL = "cancel", _("Cancellation")
    # Made by a run, never applied for.
    FORCED_REDEEM = "forced_redeem", _("Small balance redeemed")


class IfLarge(TextChoices):
    DEFER = "defer", _("Defer the rest")
    CANCEL = "cancel", _("Cancel the rest")


class DividendMethod(TextChoices):
    CASH = "cash", _("Cash dividend")
    REINVEST = "reinvest", _("Reinvest")


class Status(TextChoices):
    CONFIRMED = "confirmed", _("Confirmed")
    PARTIAL = "partial", _("Confirmed in part")
    REJECTED = "rejected", _("Rejected")
    CANCELLED = "cancelled", _("Cancelled")
    # A valid subscription. It is confirmed again, with its shares, when the fund takes effect.
    ACCEPTED = "accepted", _("Accepted, until the fund takes effect")


class Reason(TextChoices):
    UNKNOWN_ACCOUNT = "unknown_account", _("There is no such account")
    UNKNOWN_CLASS = "unknown_class", _("There is no such share class")
    SIDE_POCKET = "side_pocket", _("Side-pocket shares can't be bought, redeemed or converted")
    METHOD_NOT_OFFERED = "method_not_offered", _("The fund does not offer this dividend method")
    NOT_CONVERTIBLE = "not_convertible", _("A conversion must go to another fund of the same manager")
    NOT_OPEN = "not_open", _("The fund is not open for this business")
    SUSPENDED = "suspended", _("This business is suspended on the trade date")
    INELIGIBLE_INVESTOR = "ineligible_investor", _("The fund is not sold to this type of investor")
    INSUFFICIENT_SHARES = "insufficient_shares", _("Not enough shares are held")
    CLASS_CHANGED = "class_changed", _("The shares are now in the fund's other class")
    NOT_MATURED = "not_matured", _("Not enough shares have matured")
    BELOW_MINIMUM = "below_minimum", _("It is under the minimum")
    UNCOVERED_LOSS = "uncovered_loss", _("The shares left would not cover the negative income")
    OVER_LIMIT = "over_limit", _("It passes the fund's daily limit for one account")
    HOLDER_LIMIT = "holder_limit", _("The account would reach the single-holder limit")
    LARGE_REDEMPTION = "large_redemption", _("It was cut on a large-redemption day")
    CLOSED_ACCOUNT = "closed_account", _("The account is closed")
    FROZEN_ACCOUNT = "frozen_account", _("The account is frozen")
    FROZEN_SHARES = "frozen_shares", _("The shares are frozen or pledged")
    NOT_SOLD = "not_sold", _("This distributor does not sell the class")
    BELOW_DISTRIBUTOR_MINIMUM = "below_distributor_minimum", _("It is under this distributor's minimum")
    OVER_CAP = "over_cap", _("The fund reached its cap, and the rest is refunded")
    OFFERING_FAILED = "offering_failed", _("The offering failed, and the money is refunded with its interest")
    WOUND_UP = "wound_up", _("The fund has stopped dealing for good, to be wound up")
    CANNOT_CANCEL = "cannot_cancel", _("There is no such application that can still be cancelled")
    UNPAID = "unpaid", _("Its payment was not received by the close of intake")


class PaymentState(TextChoices):
    AWAITED = "awaited", _("Awaiting payment")
    RECEIVED = "received", _("Payment received")
    MISSED = "missed", _("Not paid in time")
    # It was cancelled before it was paid.
    NOT_DUE = "not_due", _("No payment due")


class Cycle(TextChoices):
    WEEKLY = "weekly", _("Every week")
    TWO_WEEKLY = "two_weekly", _("Every two weeks")
    MONTHLY = "monthly", _("Every month")


class PlanState(TextChoices):
    ACTIVE = "active", _("Plan running")
    PAUSED = "paused", _("Plan paused")
    ENDED = "ended", _("Plan ended")


class EntryKind(TextChoices):
    OPENING = "opening", _("Opening balance")
    SUBSCRIBE = "subscribe", _("Subscription")
    PURCHASE = "purchase", _("Purchase")
    CONVERT_IN = "convert_in", _("Conversion in")
    REINVEST = "reinvest", _("Dividend reinvested")
    CARRY = "carry", _("Income carried into shares")
    REDEEM = "redeem", _("Redemption")
    CONVERT_OUT = "convert_out", _("Conversion out")
    FORCED_REDEEM = "forced_redeem", _("Small balance redeemed")
    TRANSFER_IN = "transfer_in", _("Transfer in")
    TRANSFER_OUT = "transfer_out", _("Transfer out")
    ADJUSTMENT = "adjustment", _("Adjustment")
    CLASS_OUT = "class_out", _("Class change out")
    CLASS_IN = "class_in", _("Class change in")
