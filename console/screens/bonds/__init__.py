"""The screens of TRACE's bond reports: their list (`blotter`), the detail of one (`panel`) and the `ticket`.

A report's details are read from the member's own stored messages, so a firm is never shown what it was not told.
"""
