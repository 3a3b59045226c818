"""Write a C header that holds the built-in case files as strings."""
import json
import sys
from pathlib import Path


def definition(path: Path) -> str:
    name = path.stem.replace("-", "_")
    return f"static const char {name}_text[] = {json.dumps(path.read_text())};\n"


if __name__ == "__main__":
    header, *cases = map(Path, sys.argv[1:])
    header.write_text("".join(map(definition, cases)))
