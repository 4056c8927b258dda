"""What to assume where a file leaves doubt."""

from typing import Annotated

from polece.common.declare import LABEL, Form, Option, Options


class Dialect(Options):
    heading = "how the file is read"

    decimal: Annotated[
        str | None,
        Option(
            LABEL,
            "The decimal mark, '.' or ',', where a number such as 1,234 leaves doubt.",
            metavar="MARK",
            choices=(".", ","),
        ),
    ] = None
    encoding: Annotated[
        str | None,
        Option(
            LABEL,
            "The encoding of the file's text, such as cp1251, if it is not Unicode or cp1252.",
            metavar="NAME",
        ),
    ] = None
    sheet: Annotated[
        str | None,
        Option(Form("NAME", str | None, normal=str), "The sheet to read from a workbook."),
    ] = None
