from console.reconciliation.models.breaks import Break, MatchRecord, Reconciliation, Run
from console.reconciliation.models.files import FilePosition, FileTrade, OutsideFile, SavedProfile, TextBlock

__all__ = [
    "Break",
    "FilePosition",
    "FileTrade",
    "MatchRecord",
    "OutsideFile",
    "Reconciliation",
    "Run",
    "SavedProfile",
    "TextBlock",
]
