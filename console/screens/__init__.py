"""The screens of a firm's users. They read input and show results, and have no rule.

- `access.for_firm` gives a view the user's firm, and the view reaches rows only through that firm (`lookups`).
- Each address renders one whole page. htmx takes from it the *panel*, which is the detail of the open row, or when it
  polls, the parts marked `live` (`layout`).
- A *ticket* is a form that enters something new. Tickets and buttons make the same commands as the API.
- A form carries a token, so that a double click is a repeat, and the version that it showed, so that an outdated click
  is refused.
- Filters, sorting and the open row are in the address, so every view can be bookmarked.
"""
