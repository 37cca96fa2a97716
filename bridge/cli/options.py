"""The arguments that several commands take."""

from pathlib import Path
from typing import Annotated

import typer

ScenarioName = Annotated[str, typer.Argument(metavar="SCENARIO", help="A built-in name (see `list`) or a TOML file.")]
Sets = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a setting, as in fleet.size=900. May be repeated."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="The folder to write. Default: one under runs/.")]
Seed = Annotated[int | None, typer.Option(metavar="N", help="Draw another day: the same as --set seed=N.")]
