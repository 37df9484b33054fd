"""Reference data, which the operator keeps: houses, firms and their people, products and contracts.

- A *house* is a clearing system that the console plays. A *firm* is a company, and a *member* its identity at a house.
- A *product* is listed in *contracts*, one a month. An *instrument* is a contract, for an option with its kind and
  strike.
- `catalogue` finds what a request names exactly. `finder` and `quotes` read what a clerk types.
- The models' `clean` methods guard the admin and the reference files alike. They refuse to change what the books or the
  journal depend on, such as the code of a member that has messages.
"""
