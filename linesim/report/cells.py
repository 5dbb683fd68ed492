"""What the day's workbook and the planner's grid both need of a spreadsheet's cell."""

from typing import Any

from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE


def set_text(cell: Any, text: str) -> None:
    """The text is never read as a formula or an error code. A character that no workbook may hold is replaced."""
    cell.value = ILLEGAL_CHARACTERS_RE.sub("\ufffd", text)
    cell.data_type = "s"
