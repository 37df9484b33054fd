"""What a trade carries along as it was sent. Nothing is matched by it."""

from console.clearing.books import Books
from console.clearing.choices import Reason, TradeType
from console.clearing.commands import PassThrough
from console.clearing.models import Trade
from console.clearing.texts import checked_text
from console.exact import is_price
from console.refusals import Field, Refused, needed


def record(trade: Trade, stated: PassThrough, books: Books, reason: Reason | None = None) -> None:
    trade.billed, trade.second_type = stated.billed, ""
    if trade.type == TradeType.TAS and stated.second_type == TradeType.BLOCK:
        trade.second_type = TradeType.BLOCK
    elif reason in (Reason.ADJUSTMENT, Reason.REVERSAL):
        trade.second_type = stated.second_type or (trade.original.trade.type if trade.original else "")
    elif reason == Reason.AVERAGE_PRICE:
        text = "An average-price transfer needs its average price."
        trade.average_price = needed(stated.average_price, Field.AVERAGE_PRICE, text)
        trade.rounded_price = stated.rounded_price
        if not all(is_price(price) for price in (trade.average_price, trade.rounded_price) if price):
            raise Refused(Field.AVERAGE_PRICE, "A price has at most nine digits on each side of the point.")
        length = books.profile.average_id_length
        trade.average_id = checked_text(stated.average_id, Field.AVERAGE_ID, "average-price ID", length)
