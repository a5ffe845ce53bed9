"""The program that draws charts, apart from the web server, which its crash must not end.

Each line of its input is a JSON list of a format and a Vega-Lite chart. Each reply is a line with
"ok" or "error" and a number of bytes, and then those bytes. It ends with its input.
"""

import json
import signal
import sys

_PNG_SCALE = 2.5


def _draw(kind: str, spec_json: str) -> bytes:
    import vl_convert

    # With no allowed addresses, a chart cannot make the server fetch anything.
    if kind == "png":
        return vl_convert.vegalite_to_png(spec_json, scale=_PNG_SCALE, allowed_base_urls=[])
    return vl_convert.vegalite_to_svg(spec_json, allowed_base_urls=[]).encode()


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server.
    for line in sys.stdin.buffer:
        try:
            outcome = b"ok"
            content = _draw(*json.loads(line))
        except ValueError as error:
            outcome = b"error"
            content = str(error).encode(errors="replace")
        sys.stdout.buffer.write(b"%s %d\n%s" % (outcome, len(content), content))
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    main()
