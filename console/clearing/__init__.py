"""The rules and the books. One module a workflow; no XML and no HTTP."""
