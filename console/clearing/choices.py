"""The clerk's words for what a trade can be."""

from django.db import models


class Direction(models.TextChoices):
    BUY = "buy"
    SELL = "sell"

    @property
    def opposite(self) -> "Direction":
        return Direction.SELL if self == Direction.BUY else Direction.BUY

    @property
    def sign(self) -> int:
        return 1 if self == Direction.BUY else -1


class TradeType(models.TextChoices):
    TRANSFER = "transfer"
    REGULAR = "regular", "Regular trade"
    BLOCK = "block"
    EFP = "efp", "EFP"
    EFR = "efr", "EFR"
    EFS = "efs", "EFS"
    EOO = "eoo", "EOO"
    TAS = "tas", "TAS"
    SWAP = "swap"


class PriceType(models.TextChoices):
    PER_UNIT = "per-unit", "Ordinary price"
    FIXED_CABINET = "fixed-cabinet", "Fixed cabinet"
    VARIABLE_CABINET = "variable-cabinet", "Variable cabinet"


class Reason(models.TextChoices):
    """Why a position is transferred. Clerks know these by their letters."""

    CLERICAL_ERROR = "E", "Clerical error"
    SAME_OWNER = "C", "Same beneficial owner"
    APPROVED = "A", "Exchange-approved change of owner"
    MISCLEAR = "B", "Rule 527 mis-clear"
    RULE_770 = "J", "Rule 770"
    MARGINING = "M", "Portfolio margining"
    NEW_FIRM = "N", "To a new clearing firm"
    MERGER = "T", "Merger of clearing firms"
    WITHDRAWAL = "W", "Withdrawal of a clearing firm"
    SINGAPORE = "X", "Singapore Exchange position"
    CROSS_EXCHANGE = "Y", "Cross-exchange (OCC)"
    FUNGIBLE = "P", "Fungible or delivery"
    AUTOMATIC = "V", "Automatic offset"
    POSITION = "POS", "Position transfer"
    ADJUSTMENT = "ADJ", "Adjustment of a trade"
    AVERAGE_PRICE = "APT", "Average price"
    REVERSAL = "REV", "Reversal of a transfer"


class Purpose(models.TextChoices):
    """Of a transfer that offsets a trade. An ICE adjustment by message has neither, and may have any size."""

    PASS_ON = "pass-on"
    REVERSE = "reverse"


class AmountType(models.TextChoices):
    RESIDUAL = "residual"
    PREMIUM = "premium"
    UPFRONT = "upfront", "Upfront payment"
    ACCRUED = "accrued", "Accrued coupon"
    VARIATION = "variation", "Trade variation"


class Role(models.TextChoices):
    EXECUTING = "executing"
    CLAIMING = "claiming"
    REPORTED = "reported", "Reported by a platform"


class State(models.TextChoices):
    UNMATCHED = "unmatched"
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    MATCHED = "matched"
    CHALLENGED = "challenged"
    SPLIT = "split"
    ASSIGNED = "assigned"
    CANCELLED = "cancelled"


class Handling(models.TextChoices):
    """How a trade's sides come to be matched."""

    CLAIM = "claim"
    AUTO_ACCEPT = "auto-accept"
    CONFIRMED = "confirmed"


class Channel(models.TextChoices):
    API = "api", "by API"
    SCREEN = "screen", "on screen"
    UPLOAD = "upload", "by upload"
    RULE = "rule", "by rule"
    ORDER = "order", "by instruction"
    FIX = "fix", "by FIX"
    QUEUE = "queue", "by queue"
    HOUSE = "house", "by the house"

    @property
    def is_program(self) -> bool:
        """A program gets its refusals as messages, and its answers quote its request's ID."""
        return self in (Channel.API, Channel.FIX, Channel.QUEUE)

    @property
    def outward(self) -> "Channel":
        """As messages name it. To them, a queue is the API, and all that a firm does in the console is on screen."""
        if self == Channel.QUEUE:
            return Channel.API
        return Channel.SCREEN if self in (Channel.UPLOAD, Channel.RULE, Channel.ORDER) else self


class Venue(models.TextChoices):
    EX_PIT = "ex-pit", "Ex-pit"
    ELECTRONIC = "electronic"
    PIT = "pit"


class Session(models.TextChoices):
    REGULAR = "regular", "Regular hours"
    ELECTRONIC = "electronic", "Electronic hours"


class Job(models.TextChoices):
    """What a person named on a side did."""

    TRADER = "trader", "Executing trader"
    BROKER = "broker"
    SALESPERSON = "salesperson"
    OPERATOR = "operator"
    OPPOSITE_BROKER = "opposite-broker", "Opposite broker"
    ENTERING_TRADER = "entering-trader", "Entering trader"
    SESSION = "session", "Trading session"


class GiveUpMark(models.TextChoices):
    OFF = "", "Not for give-up"
    UNDIRECTED = "undirected", "For give-up"
    DIRECTED = "directed", "For give-up, to the firm named"


class GroupState(models.TextChoices):
    OPEN = "open"
    COMPLETE = "complete"
    CANCELLED = "cancelled"


class AllocationState(models.TextChoices):
    PENDING = "pending"
    REFUSED = "refused"
    CLAIMED = "claimed"
    REVERSING = "reversing", "Being reversed"
    REVERSED = "reversed"
    CANCELLED = "cancelled"


UNCLAIMED = (AllocationState.PENDING, AllocationState.REFUSED)


def lots_text(lots: int) -> str:
    return f"{lots:,} lot{'s' if lots != 1 else ''}"


def lots_left(lots: int) -> str:
    return f"only {lots_text(lots)} left" if lots else "no lots left"
