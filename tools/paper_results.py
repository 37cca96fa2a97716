"""Write the tables and pictures of docs/results.md from the built-in studies' folders.

    python tools/paper_results.py [RUNS] [--only STUDY]...

RUNS holds a folder for each study, under its name. Only the text between the page's begin and end marks is rewritten.
"""

import argparse
import re
import sys
from pathlib import Path

from papers import dandl, de_souza, huang, policies, pouls, spieser
from papers.common import Finished

from bridge.errors import InputError

STUDIES = {
    "huang": huang,
    "de-souza": de_souza,
    "spieser": spieser,
    "pouls": pouls,
    "dandl": dandl,
    "policies": policies,
}


def with_block(page: str, name: str, text: str) -> str:
    block = re.search(f"<!-- begin {name} -->\n(.*?)<!-- end {name} -->", page, flags=re.DOTALL)
    if not block:
        raise InputError(
            f"The page has no block {name}. Put back its marks, <!-- begin {name} --> and <!-- end ... -->."
        )
    return f"{page[: block.start(1)]}\n{text}\n\n{page[block.end(1) :]}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("runs", nargs="?", type=Path, default=Path("runs"))
    parser.add_argument("--only", action="append", choices=STUDIES, help="leave the other studies' blocks as they are")
    parser.add_argument("--page", type=Path, default=Path(__file__).parents[1] / "docs" / "results.md")
    arguments = parser.parse_args()
    page = arguments.page.read_text(encoding="utf-8")
    try:
        studies = [
            Finished.read(arguments.runs / name, arguments.page.parent / "images") for name in arguments.only or STUDIES
        ]
        for study in studies:
            for name, text in ({"extent": study.extent()} | STUDIES[study.name].blocks(study)).items():
                page = with_block(page, f"{study.name}-{name}", text)
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    arguments.page.write_text(page, encoding="utf-8", newline="\n")
    print(f"{arguments.page}: {', '.join(study.name for study in studies)}")


if __name__ == "__main__":
    main()
