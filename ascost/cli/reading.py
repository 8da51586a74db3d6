"""The options of every command that reads a user's tables, in the order of `ReadOptions`."""

from typing import Annotated, Any

import typer


def _option(flag: str, help: str, metavar: str | None = None) -> Any:
    return typer.Option(
        flag, help=help, metavar=metavar, show_default=False, rich_help_panel="Reading tables"
    )


Decimal = Annotated[
    str | None,
    _option("--decimal", 'The decimal mark, "." or ",", for a number like 1.234.', "MARK"),
]
Encoding = Annotated[
    str | None, _option("--encoding", "The code page of text files, such as cp1250.", "NAME")
]
DateOrder = Annotated[
    str | None, _option("--date-order", "dmy, mdy or ymd, for a date like 01/02/2030.", "ORDER")
]
Timezone = Annotated[
    str | None,
    _option("--timezone", "The zone of times that name none: Europe/Dublin, +08:00.", "ZONE"),
]
Sheet = Annotated[str | None, _option("--sheet", "The workbook's sheet to read.", "NAME")]
FillGaps = Annotated[
    bool, _option("--fill-gaps", "Fill missing hours and values with straight lines.")
]


def show_note(note: str) -> None:
    """Print a sentence on how a file was understood, on standard error."""
    typer.echo(f"Note: {note}", err=True)
