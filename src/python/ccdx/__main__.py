"""The ccdx command, which the package carries."""
import os
import signal
import sys

from ._command import path_of_command


def main() -> None:
    try:
        command = path_of_command()
    except RuntimeError as error:
        print(f"ccdx: error: {error}", file=sys.stderr)
        sys.exit(2)
    for number in (signal.SIGPIPE, signal.SIGXFSZ):  # Python ignores them, and that is inherited
        signal.signal(number, signal.SIG_DFL)
    os.execv(command, [command, *sys.argv[1:]])


if __name__ == "__main__":
    main()
