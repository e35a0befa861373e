"""The JR/T 0017 return code for each outcome of a run."""

from registry.choices import Business, Reason, Status

SUCCESS = "0000"
CANCELLED = "0409"
STILL_DEFERRED = "0410"

FOR_REASON: dict[str, str] = {
    Reason.UNKNOWN_ACCOUNT: "0009",
    Reason.UNKNOWN_CLASS: "0200",
    Reason.SIDE_POCKET: "0005",
    Reason.METHOD_NOT_OFFERED: "0350",
    Reason.NOT_CONVERTIBLE: "0223",
    Reason.NOT_OPEN: "0005",
    Reason.SUSPENDED: "0380",
    Reason.INELIGIBLE_INVESTOR: "0107",
    Reason.INSUFFICIENT_SHARES: "0001",
    Reason.CLASS_CHANGED: "0001",
    Reason.NOT_MATURED: "0005",
    Reason.BELOW_MINIMUM: "0309",
    Reason.UNCOVERED_LOSS: "0370",
    Reason.OVER_LIMIT: "0008",
    Reason.HOLDER_LIMIT: "0307",
    Reason.LARGE_REDEMPTION: "0008",
    Reason.CLOSED_ACCOUNT: "0308",
    Reason.FROZEN_ACCOUNT: "0002",
    Reason.FROZEN_SHARES: "0684",
    Reason.NOT_SOLD: "0327",
    Reason.BELOW_DISTRIBUTOR_MINIMUM: "0309",
    Reason.OVER_CAP: "0355",
    Reason.OFFERING_FAILED: "0373",
    Reason.WOUND_UP: "0005",
    Reason.CANNOT_CANCEL: "0345",
    Reason.UNPAID: "0010",
}

# Where the standard has a closer code for one kind of business.
FOR_BUSINESS: dict[tuple[str, str], str] = {
    (Business.SUBSCRIBE, Reason.NOT_OPEN): "0377",
    (Business.PURCHASE, Reason.NOT_OPEN): "0318",
    (Business.REDEEM, Reason.NOT_OPEN): "0319",
    (Business.PURCHASE, Reason.WOUND_UP): "0318",
    (Business.REDEEM, Reason.WOUND_UP): "0319",
    (Business.PURCHASE, Reason.SUSPENDED): "0381",
    (Business.REDEEM, Reason.SUSPENDED): "0382",
    (Business.SUBSCRIBE, Reason.BELOW_MINIMUM): "0337",
    (Business.REDEEM, Reason.BELOW_MINIMUM): "0341",
    (Business.CONVERT, Reason.BELOW_MINIMUM): "0305",
    (Business.SUBSCRIBE, Reason.BELOW_DISTRIBUTOR_MINIMUM): "0337",
    (Business.REDEEM, Reason.BELOW_DISTRIBUTOR_MINIMUM): "0341",
    (Business.CONVERT, Reason.BELOW_DISTRIBUTOR_MINIMUM): "0305",
    (Business.SUBSCRIBE, Reason.OVER_LIMIT): "0338",
    (Business.SUBSCRIBE, Reason.OVER_CAP): "0403",
    (Business.CONVERT, Reason.LARGE_REDEMPTION): "0421",
}


def code_of_reason(business: str, reason: str) -> str:
    return FOR_BUSINESS.get((business, reason)) or FOR_REASON[reason]


def return_code(business: str, status: str, reason: str, *, moved_nothing: bool = False) -> str:
    """Distributors book the figures of a record only under 0000, so whatever moved shares or money has that code.

    `moved_nothing` is for an outflow that was cut to no shares, with nothing deferred.
    """
    if status == Status.CANCELLED:
        return CANCELLED
    if status == Status.REJECTED or moved_nothing:
        return code_of_reason(business, reason)
    return SUCCESS
