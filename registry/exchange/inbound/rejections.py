"""Why the registrar turns a distributor's record down before any run sees it, with the JR/T 0017 return codes."""

from core.problems import BadInput, Refused

NOT_ENOUGH_SHARES = "0001"
ACCOUNT_FROZEN = "0002"
NO_SUCH_ACCOUNT = "0009"
OTHER_REASON = "0010"
BAD_SERIAL = "0139"
BAD_DATE = "0201"
ACCOUNT_CLOSED = "0308"
DECLINED = "0355"
HOLDS_SHARES = "0362"
TRADING_ACCOUNT_IS_OPEN = "0392"
NO_SUCH_FREEZE = "0399"
OTHER_QUANTITY = "0400"

# The code for a fault in each field that is read.
FOR_FIELD = {
    "AppSheetSerialNo": BAD_SERIAL,
    "ApplicationAmount": "0207",
    "ApplicationVol": "0206",
    "AcctNoOfInvestorInClearingAgency": "0135",
    "Address": "0334",
    "BackenloadDiscount": "0216",
    "BranchCode": "0215",
    "BusinessCode": "0103",
    "CertificateNo": "0100",
    "CertificateType": "0108",
    "CertValidDate": "0333",
    "ChargeType": "0224",
    "CodeOfTargetFund": "0223",
    "CurrencyType": "0204",
    "DefDividendMethod": "0141",
    "DiscountRateOfCommission": "0216",
    "DistributorCode": "0105",
    "EmailAddress": "0119",
    "FreezingDeadline": "0118",
    "FrozenCause": "0220",
    "FundCode": "0200",
    "IndividualOrInstitution": "0107",
    "InvestorName": "0331",
    "LargeRedemptionFlag": "0219",
    "MobileTelNo": "0131",
    "OriginalAppSheetNo": "0218",
    "TAAccountID": "0123",
    "TargetDistributorCode": "0226",
    "TargetTAAccountID": "0210",
    "TargetTransactionAccountID": "0208",
    "TransactionAccountID": "0104",
    "TransactionDate": BAD_DATE,
    "TransactionTime": "0202",
}
# The fields of the registry's own operations, by their names in a file.
IN_FILES = {
    "account": "TAAccountID",
    "address": "Address",
    "amount": "ApplicationAmount",
    "branch": "BranchCode",
    "class": "FundCode",
    "discount": "DiscountRateOfCommission",
    "document_expires_on": "CertValidDate",
    "document_number": "CertificateNo",
    "document_type": "CertificateType",
    "email": "EmailAddress",
    "ends_on": "FreezingDeadline",
    "id": "AppSheetSerialNo",
    "if_large": "LargeRedemptionFlag",
    "investor_type": "IndividualOrInstitution",
    "method": "DefDividendMethod",
    "name": "InvestorName",
    "phone": "MobileTelNo",
    "ref": "OriginalAppSheetNo",
    "shares": "ApplicationVol",
    "submitted_at": "TransactionDate",
    "to_account": "TargetTAAccountID",
    "to_class": "CodeOfTargetFund",
    "to_distributor": "TargetDistributorCode",
    "trading_account": "TransactionAccountID",
}


class Rejected(Refused):
    def __init__(self, code: str, cause: str) -> None:
        super().__init__(cause)
        self.code = code


def bad_field(field: str, cause: str) -> Rejected:
    name = IN_FILES.get(field, field)
    return Rejected(FOR_FIELD.get(name, OTHER_REASON), f"{name}: {cause}" if name else cause)


def as_rejection(refusal: Refused) -> Rejected:
    if isinstance(refusal, BadInput):
        return bad_field(refusal.problems[0].field, refusal.problems[0].cause)
    return refusal if isinstance(refusal, Rejected) else Rejected(OTHER_REASON, str(refusal))
