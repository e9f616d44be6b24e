"""Sets panels of `polcraft measure --plot` side by side.

Usage: figure.py cosine|map CAPTION=FILE.svg...
"""

import sys
from html import escape
from pathlib import Path

WIDTH, HEIGHT = 500, 400
TITLE = 30
COLUMNS = 2


def panel(index: int, argument: str, kind: str) -> str:
    caption, path = argument.split("=", 1)
    tag, drawing = Path(path).read_text(encoding="utf-8").split(">", 1)
    # The panels stand below the title and the legend.
    top = int(tag.split('height="')[1].split('"')[0]) - HEIGHT
    x, y = WIDTH * (index % COLUMNS), (HEIGHT + TITLE) * (index // COLUMNS)
    window = f"{WIDTH if kind == 'map' else 0} {top} {WIDTH} {HEIGHT}"
    return (
        f'<text x="{x + WIDTH // 2}" y="{y + 24}" text-anchor="middle" '
        f'font-family="sans-serif" font-size="16">{escape(caption)}</text>\n'
        f'<svg x="{x}" y="{y + TITLE}" width="{WIDTH}" height="{HEIGHT}" '
        f'viewBox="{window}">{drawing}'
    )


def main() -> None:
    kind, *arguments = sys.argv[1:]
    width = WIDTH * min(len(arguments), COLUMNS)
    height = (HEIGHT + TITLE) * -(-len(arguments) // COLUMNS)
    panels = "".join(panel(index, text, kind) for index, text in enumerate(arguments))
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}">\n'
        f'<rect width="100%" height="100%" fill="white"/>\n{panels}</svg>\n'
    )
    sys.stdout.buffer.write(svg.encode())


if __name__ == "__main__":
    main()
