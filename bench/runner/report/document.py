"""A report's parts, and their rendering.  All text is plain, and is escaped here."""

import base64
import re
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

TITLE = "bpreplace benchmarks"
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff;
       max-width: 68rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccd }
p { max-width: 48rem } nav a { margin-right: 1rem } img { display: block; max-width: 100% }
.table { overflow-x: auto; margin: 1.2rem 0 }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums }
caption { text-align: left; font-weight: 600; white-space: nowrap }
th, td { padding: .25rem .7rem; border-bottom: 1px solid #e3e6ec; text-align: left;
         vertical-align: top; white-space: pre-line }
th { background: #f3f5f8 } .figure { text-align: right; white-space: nowrap }
td:first-child { white-space: nowrap }
small { display: block; color: #667 }
.better { color: #086b38; font-weight: 600 } .worse { color: #b3261e; font-weight: 600 }
"""


@dataclass(frozen=True)
class Entry:
    """A figure, and how it compares with the baseline's."""

    text: str
    comparison: str = ""
    tone: str = ""  # "better" or "worse"


@dataclass(frozen=True)
class Table:
    caption: str
    header: list[str]
    rows: Sequence[Sequence[str | Entry]]

    def holds_figures(self, column: int) -> bool:
        return any(isinstance(row[column], Entry) for row in self.rows)


@dataclass(frozen=True)
class Plot:
    name: str
    description: str
    svg: str

    @property
    def file_name(self) -> str:
        return re.sub(r"[^\w]+", "-", self.name)[:100] + ".svg"


Block = str | Table | Plot


@dataclass(frozen=True)
class Section:
    title: str
    blocks: list[Block]


def _html_entry(entry: str | Entry) -> str:
    if isinstance(entry, str):
        return f"<td>{escape(entry)}</td>"
    below = f'<small class="{entry.tone}">{escape(entry.comparison)}</small>'
    return f'<td class="figure">{escape(entry.text)}{below if entry.comparison else ""}</td>'


def _html_block(block: Block) -> str:
    if isinstance(block, str):
        return f"<p>{escape(block)}</p>"
    if isinstance(block, Plot):
        data = base64.b64encode(block.svg.encode()).decode()
        return f'<img alt="{escape(block.description)}" src="data:image/svg+xml;base64,{data}">'
    header = "".join(('<th style="text-align: right">' if block.holds_figures(column) else "<th>")
                     + f"{escape(title)}</th>" for column, title in enumerate(block.header))
    rows = "\n".join(f"<tr>{''.join(map(_html_entry, row))}</tr>" for row in block.rows)
    return (f'<div class="table"><table><caption>{escape(block.caption)}</caption>\n'
            f"<tr>{header}</tr>\n{rows}</table></div>")


def to_html(sections: list[Section]) -> str:
    links = " ".join(f'<a href="#s{number}">{escape(section.title)}</a>'
                     for number, section in enumerate(sections))
    lines = ['<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
             '<meta name="viewport" content="width=device-width, initial-scale=1">',
             f"<title>{TITLE}</title><style>{_STYLE}</style></head>",
             f"<body><h1>{TITLE}</h1><nav>{links}</nav>"]
    for number, section in enumerate(sections):
        lines.append(f'<h2 id="s{number}">{escape(section.title)}</h2>')
        lines += map(_html_block, section.blocks)
    return "\n".join([*lines, "</body></html>\n"])


def _markdown_text(text: str) -> str:
    # An underscore inside a word is not emphasis.
    return re.sub(r"[\\`*\[\]<>|&]|\b_|_\b", r"\\\g<0>", text).replace("\n", "<br>")


def _markdown_entry(entry: str | Entry) -> str:
    if isinstance(entry, str):
        return _markdown_text(entry)
    return _markdown_text(f"{entry.text}\n{entry.comparison}".strip())


def _markdown_block(block: Block) -> str:
    if isinstance(block, str):
        return _markdown_text(block)
    if isinstance(block, Plot):
        return f"![{_markdown_text(block.description)}](plots/{block.file_name})"
    rule = ["--:" if block.holds_figures(column) else "---" for column in range(len(block.header))]
    rows = [f"| {' | '.join(map(_markdown_entry, row))} |"
            for row in [block.header, rule, *block.rows]]
    caption = [f"**{_markdown_text(block.caption)}**\n"] if block.caption else []
    return "\n".join(caption + rows)


def to_markdown(sections: list[Section]) -> str:
    parts = [f"# {TITLE}"]
    for section in sections:
        parts += [f"## {section.title}", *map(_markdown_block, section.blocks)]
    return "\n\n".join(parts) + "\n"
