"""The HTTP API, for programs: POST a FIXML document to `/api/v1/fixml`, or GET the member's feed from it."""
