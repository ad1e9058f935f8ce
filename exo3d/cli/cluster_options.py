"""The options that say where jobs run, declared once for every command that has many."""

from typing import Annotated

from typer import Option

Workers = Annotated[
    int | None, Option(metavar="N", help="How many worker processes to start. The default is one for each core.")
]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Use the Dask cluster at tcp://HOST:PORT in place of local workers.")
]
