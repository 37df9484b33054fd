"""FIX 4.4 as TRACE speaks it: fields, framing, the session, its store, and the gateway around them."""
