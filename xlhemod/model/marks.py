"""How a sheet of results is told from a sheet of the user's."""

MARK_CELL = (2, 1)


def sheet_mark(name: str) -> str:
    """The mark holds the sheet's name, so a copy or a renamed sheet becomes the user's and is never replaced."""
    return f"“{name}” was written by xlhemod. To keep it from being replaced, rename the sheet."
