"""Check deletion-correcting codes, and use one that is proved."""
