"""Pieces of HTML. All text passes through `escape` here, and nowhere else is markup made."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any, NewType

from matplotlib.figure import Figure

Html = NewType("Html", str)

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2330; background: #fff; max-width: 62rem;
       margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.7rem; margin: 0 } h2 { font-size: 1.2rem; margin: 2rem 0 .5rem; break-after: avoid }
p, td { overflow-wrap: anywhere } .quiet, figcaption { color: #586174; font-size: .92rem }
.verdict { margin: 1rem 0; padding: .9rem 1.1rem; font-size: 1.1rem; border-left: 6px solid #586174;
           background: #f1f3f7 }
.good { border-color: #1a8a4c; background: #e9f7ef } .bad { border-color: #c2372f; background: #fdeeed }
.simulated { padding: .5rem 1.1rem; background: #fff3d6 }
figure { margin: 0 0 1rem; break-inside: avoid } img { max-width: 100% }
table { border-collapse: collapse; margin: .5rem 0; font-variant-numeric: tabular-nums }
th, td { text-align: left; vertical-align: top; padding: .2rem 1.4rem .2rem 0;
         border-bottom: 1px solid #e2e5ec }
th { font-weight: 600; white-space: nowrap } summary { cursor: pointer; color: #1f66b3 }
"""


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.4g}"
    if isinstance(value, Mapping):
        return "; ".join(f"{_text(key)}: {_text(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return (" / " if value and isinstance(value[0], list) else " ").join(map(_text, value))
    return "" if value is None else escape(str(value))


def paragraph(text: str, style: str = "") -> Html:
    return Html(f'<p class="{style}">{escape(text)}</p>')


def table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Html:
    head = "".join(f"<th>{escape(name)}</th>" for name in header)
    body = "".join(
        f"<tr>{''.join(f'<td><bdi>{_text(cell)}</bdi></td>' for cell in row)}</tr>" for row in rows
    )
    return Html(f"<table><tr>{head}</tr>{body}</table>")


def facts(pairs: Mapping[str, Any]) -> Html:
    """A table of names and values. Those without a value are left out."""
    rows = (
        f"<tr><th>{escape(k)}</th><td><bdi>{_text(v)}</bdi></td></tr>" for k, v in pairs.items() if _text(v)
    )
    return Html(f"<table>{''.join(rows)}</table>")


def folded(label: str, content: Html) -> Html:
    return Html(f"<details><summary>{escape(label)}</summary>{content}</details>")


def picture(figure: Figure, caption: str) -> Html:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=130)
    source = _embedded("image/png", png.getvalue())
    return Html(
        f'<figure><img src="{source}" alt="{escape(caption.partition(". ")[0])}">'
        f"<figcaption>{escape(caption)}</figcaption></figure>"
    )


def download(label: str, name: str, csv: bytes) -> Html:
    source = _embedded("text/csv", csv)
    return Html(f'<p><a download="{escape(name)}" href="{source}">{escape(label)}</a></p>')


def _embedded(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def section(title: str, parts: Iterable[Html]) -> Html:
    content = "".join(parts)
    return Html(f"<section><h2>{escape(title)}</h2>{content}</section>" if content else "")


def document(title: str, parts: Iterable[Html]) -> str:
    return (
        f'<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><title>{escape(title)}</title>'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f'<meta name="viewport" content="width=device-width, initial-scale=1"><style>{_STYLE}</style></head>'
        f"<body><h1>{escape(title)}</h1>{''.join(parts)}</body></html>\n"
    )
