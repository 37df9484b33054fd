"""How the houses' rules differ. The rules ask a profile, and never which house they are in."""

from dataclasses import dataclass

from console.clearing.choices import Reason, TradeType
from console.reference.models import Member


@dataclass(frozen=True)
class Profile:
    trade_types: tuple[TradeType, ...]
    # Those that a firm may give for a transfer.
    reasons: tuple[Reason, ...]
    # The reasons for putting a trade right, and for undoing a transfer.
    correcting_reason: Reason
    reversing_reason: Reason
    average_id_length: int
    # A platform's trades of these types wait for both firms to accept.
    held_types: tuple[TradeType, ...] = ()
    # For a transfer that states no reason. Where this is None, it must state one.
    usual_reason: Reason | None = None
    # On the day that they clear, trades can be challenged, split and assigned, and transfers declined.
    disputes: bool = False
    # A trade is marked for give-up or for average price, never for both.
    exclusive_marks: bool = False
    # A transfer may have several receivers. One that is the sender itself need not accept.
    several_receivers: bool = False
    # A receiver that states its account, origin and CTI has accepted the transfer.
    booking_claims: bool = False
    # Sides name their traders, and CTI 3 needs the one who entered it.
    names_traders: bool = False
    # Trades carry the fields of `PassThrough`, and a transfer keeps its reason.
    pass_through_fields: bool = False
    # Messages give a residual by the lot, and not for the whole.
    residual_by_lot: bool = False
    # What is alleged without an account goes into the member's default account.
    default_accounts: bool = False
    # A transfer between members of one clearing firm may match at once.
    auto_accept: bool = False
    # A position can be converted into its larger or smaller twin.
    fungible: bool = False


_EVERYWHERE = (TradeType.TRANSFER, TradeType.REGULAR, TradeType.BLOCK, TradeType.EFP)
PROFILES = {
    "CME": Profile(
        trade_types=(*_EVERYWHERE, TradeType.EFR),
        reasons=tuple(map(Reason, "ECABJMNTWXY")),
        correcting_reason=Reason.CLERICAL_ERROR,
        reversing_reason=Reason.CLERICAL_ERROR,
        average_id_length=20,
        held_types=(TradeType.BLOCK, TradeType.EFP, TradeType.EFR),
        auto_accept=True,
        fungible=True,
    ),
    "ICE": Profile(
        trade_types=(*_EVERYWHERE, TradeType.EFS, TradeType.EOO, TradeType.TAS, TradeType.SWAP),
        reasons=(Reason.POSITION, Reason.ADJUSTMENT, Reason.AVERAGE_PRICE, Reason.REVERSAL),
        correcting_reason=Reason.ADJUSTMENT,
        reversing_reason=Reason.REVERSAL,
        average_id_length=6,
        usual_reason=Reason.POSITION,
        disputes=True,
        exclusive_marks=True,
        several_receivers=True,
        booking_claims=True,
        names_traders=True,
        pass_through_fields=True,
        residual_by_lot=True,
        default_accounts=True,
    ),
}


def profile_of(member: Member) -> Profile:
    return PROFILES[member.house_id]
