from console.reference.models.firms import Account, Cti, Firm, Member, Origin, Trader, User
from console.reference.models.houses import Exchange, Holiday, House
from console.reference.models.keys import ApiKey
from console.reference.models.products import (
    OPTION_TYPES,
    Contract,
    Product,
    ProductType,
    Quoting,
    SettlementPrice,
    Spread,
)

__all__ = [
    "OPTION_TYPES",
    "Account",
    "ApiKey",
    "Contract",
    "Cti",
    "Exchange",
    "Firm",
    "Holiday",
    "House",
    "Member",
    "Origin",
    "Product",
    "ProductType",
    "Quoting",
    "SettlementPrice",
    "Spread",
    "Trader",
    "User",
]
