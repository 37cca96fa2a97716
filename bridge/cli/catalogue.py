"""`list` and `fetch`."""

from typing import Annotated

import typer

from bridge.cli.terminal import print_rows, working


def list_built_in() -> None:
    """List the built-in scenarios, studies, data sets and policies."""
    from bridge.control.policies import describe_policies
    from bridge.scenario.shipped import DATA_SETS, SCENARIOS, STUDIES, shipped_names
    from bridge.scenario.toml_file import read_toml

    for title, folder in (("Scenarios", SCENARIOS), ("\nStudies", STUDIES), ("\nData sets", DATA_SETS)):
        about = {name: read_toml(folder / f"{name}.toml") for name in shipped_names(folder)}
        print_rows(title, [(name, file.get("title") or file["description"]) for name, file in about.items()])
    for section, policies in describe_policies().items():
        print_rows(f"\n{section}.{'method' if section == 'forecast' else 'policy'}", policies.items())


def fetch(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A data set (see `list`).")],
    mirror: Annotated[
        str | None,
        typer.Option(metavar="URL", help="A web folder with the same files, in place of their own addresses."),
    ] = None,
) -> None:
    """Download a real data set into the cache, and check it against its SHA-256 sums."""
    from bridge.scenario.data_sets import data_set

    wanted = data_set(name)
    with working() as progress:
        files = wanted.fetch(mirror, progress)
    print(f"{len(files)} files are in {wanted.downloads}", f"Source: {wanted.credit}", sep="\n")
    if wanted.elsewhere:
        print(wanted.elsewhere)
