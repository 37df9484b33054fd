"""Files of transfers, trades and allocations: read into requests, tried, and booked once a clerk confirms."""
