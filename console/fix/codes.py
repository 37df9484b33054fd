"""The values of FIX's coded fields. Their labels are the viewer's plain words and the dictionary's names."""

from django.db import models


class MsgType(models.TextChoices):
    HEARTBEAT = "0"
    TEST_REQUEST = "1"
    RESEND_REQUEST = "2"
    REJECT = "3"
    SEQUENCE_RESET = "4"
    LOGOUT = "5"
    LOGON = "A"
    BUSINESS_REJECT = "j"
    REPORT = "AE", "Trade report"
    REPORT_REJECT = "AR", "Rejection"


class Flag(models.TextChoices):
    YES = "Y"
    NO = "N"


class SessionReject(models.TextChoices):
    INVALID_TAG = "0", "Invalid tag number"
    MISSING = "1", "Required tag missing"
    NOT_FOR_TYPE = "2", "Tag not defined for this message type"
    EMPTY = "4", "Tag specified without a value"
    OUT_OF_RANGE = "5", "Value is incorrect (out of range) for this tag"
    FORMAT = "6", "Incorrect data format for value"
    COMP_ID = "9", "CompID problem"
    SENDING_TIME = "10", "SendingTime accuracy problem"
    INVALID_TYPE = "11", "Invalid MsgType"
    REPEATED = "13", "Tag appears more than once"
    OUT_OF_ORDER = "14", "Tag specified out of required order"
    GROUP_ORDER = "15", "Repeating group fields out of order"
    GROUP_COUNT = "16", "Incorrect NumInGroup count for repeating group"


class BusinessReject(models.TextChoices):
    UNSUPPORTED = "3", "Unsupported Message Type"


class Event(models.TextChoices):
    REPORTED = "CAEN"
    ALLEGED = "CAAL"
    CANCELLED = "CACX"
    CORRECTED = "CACR"
    REVERSED = "CAHX"


class TransType(models.TextChoices):
    NEW = "0"
    CANCEL = "1"
    REPLACE = "2"


class ReportType(models.TextChoices):
    SUBMIT = "0"
    ALLEGE = "1"
    CORRECTION = "5"
    CANCEL = "6"


class AsOf(models.TextChoices):
    NO = "0"
    YES = "1"


class Source(models.TextChoices):
    CUSIP = "1", "CUSIP"
    SYMBOL = "8"


class SideCode(models.TextChoices):
    BUY = "1"
    SELL = "2"


class PartyRole(models.TextChoices):
    REPORTER = "1", "Reporting firm"
    BUREAU = "7", "Service bureau"
    GIVE_UP = "14", "Give-up firm"
    CONTRA = "17", "Contra firm"
    CLEARING = "83", "Clearing number"


class Capacity(models.TextChoices):
    PRINCIPAL = "P"
    AGENT = "A"


class Market(models.TextChoices):
    SECONDARY = "S1"
    PRIMARY = "P1"


class Modifier(models.TextChoices):
    AFTER_HOURS = "T", "After hours"
    LATE_AFTER_HOURS = "U", "Late, after hours"
    LATE = "Z", "Late"


class Only:
    """The codes of fields for which TRACE allows only one value."""

    class Encryption(models.TextChoices):
        NONE = "0"

    class PartySource(models.TextChoices):
        MPID = "C", "MPID"

    class SubType(models.TextChoices):
        BRANCH = "24"

    class Commission(models.TextChoices):
        DOLLARS = "3"

    class Pricing(models.TextChoices):
        WEIGHTED_AVERAGE = "W", "Weighted average"

    class Execution(models.TextChoices):
        REJECTED = "8"

    class Status(models.TextChoices):
        REJECTED = "1"


class Reject(models.TextChoices):
    """Why a report is refused. Programs match on these labels, so they are TRACE's own."""

    NOT_ALLOWED = "4001", "FUNCTION NOT ALLOWED"
    ENTRY = "4002", "INVALID ENTRY"
    REPORTER = "4003", "INVALID RPID"
    DATE = "4004", "INVALID DATE"
    PRICE = "4005", "INVALID PRICE"
    OVERRIDE = "4006", "INVALID PRICE OVERRIDE"
    TIME = "4007", "INVALID TIME"
    NO_REPORTER = "4008", "RPID REQUIRED"
    SIDE = "4011", "INVALID SIDE"
    NOT_IN_TIME = "4012", "NOT WITHIN ALLOWABLE TIME"
    OUT_OF_RANGE = "4013", "PRICE OUT OF RANGE"
    OUT_OF_OVERRIDE_RANGE = "4014", "PRICE OUT OF OVERRIDE RANGE"
    UNCHANGED = "4017", "UPDATE OF FIELD REQUIRED"
    TRADE_DATE = "4021", "INVALID TRADE DATE"
    NO_PRICE = "4023", "PRICE REQUIRED"
    BUYER_COMMISSION = "4026", "INVALID BUYER COMMISSION"
    CUSIP = "4027", "INVALID CUSIP NUMBER"
    SYMBOL = "4028", "INVALID SYMBOL"
    UNKNOWN_BOND = "4029", "BOND NOT FOUND"
    QUANTITY = "4030", "INVALID VOLUME ENTERED"
    AS_OF = "4031", "INVALID AS-OF"
    REPORTER_UNAUTHORISED = "4032", "RPID NOT AUTHORIZED"
    CONTRA_UNAUTHORISED = "4033", "CPID NOT AUTHORIZED"
    BOND_CHANGED = "4034", "CANNOT CHANGE CUSIP"
    GIVE_UP = "4035", "INVALID RP EXECUTING PARTY"
    CONTRA_GIVE_UP = "4036", "INVALID CP EXECUTING PARTY"
    GIVE_UP_UNAUTHORISED = "4037", "RPID EXECUTING PARTY NOT AUTHORIZED"
    CONTRA_GIVE_UP_UNAUTHORISED = "4038", "CPID EXECUTING PARTY NOT AUTHORIZED"
    NO_BOND = "4039", "MUST ENTER BOND SYMBOL OR CUSIP"
    SELLER_COMMISSION = "4040", "INVALID SELLER COMMISSION"
    MODIFIER = "4041", "INVALID TRADE MODIFIER"
    CAPACITY = "4042", "INVALID P/A"
    NO_CONTRA = "4043", "CPID REQUIRED"
    REPORT_FLAG = "4044", "INVALID REPORT FLAG"
    SPECIAL_PRICE = "4045", "INVALID SPECIAL TRADE INDICATOR"
    MEMO = "4046", "INVALID SPECIAL TRADE INDICATOR/SPECIAL MEMO"
    NOT_REPORTABLE = "4047", "BOND NOT TRACE AUTHORIZED"
    CONTROL_NUMBER = "4048", "NO CONTROL NUMBER"
    ALREADY_CANCELLED = "4049", "TRADE ALREADY CANCELED"
    NO_TRADE = "4050", "CANNOT CANCEL 'NO TRADE' TRADE"
    BRANCH = "4051", "INVALID BRANCH SEQUENCE NUMBER"
    CONTRA_BRANCH = "4052", "INVALID CONTRA BRANCH SEQUENCE NUMBER"
    AS_OF_DATE = "4053", "INVALID AS-OF DATE"
    CONTRA = "4056", "INVALID CPID"
    EXECUTED_LATER = "4062", "EXECUTION TIME GREATER THAN TRADE REPORT TIME"
    NOT_SUBMITTER = "4063", "NOT TRADE SUBMITTER"
    AS_OF_CHANGED = "4064", "CORRECTION MAY NOT CHANGE AS-OF FLAG"
    UNAVAILABLE = "4069", "TRACE TEMPORARILY NOT AVAILABLE"
    MARKET = "4070", "INVALID TRADING MARKET INDICATOR"
