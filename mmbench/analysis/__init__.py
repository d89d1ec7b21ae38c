"""Statistics and verdicts, computed from the store alone. Nothing here formats text for people."""
