"""A coil as a notebook shows it: its drawing, and its main figures beside that, in HTML."""

from collections.abc import Callable, Iterator

from ..description.assembly import AssemblyDesign
from ..description.units import engineering
from .markup import escaped
from .sheet import svg

Headline = Iterator[tuple[str, float, str]]
"""Each figure's name, its value in SI units, and its unit."""
_LEFT = 'style="text-align:left;padding-right:1em"'


def card(assembly: AssemblyDesign, headline: Callable[[], Headline]) -> str:
    """The HTML. A notebook asks for it unbidden, so a failure is reported in it, and not raised."""
    picture, rows = "", []
    try:
        picture = svg(assembly).replace("<svg ", '<svg style="max-width:100%;height:auto" ', 1)
        for name, value, unit in headline():
            words = engineering(value, unit).replace(" u", " µ") if unit else f"{value:.3g}"
            rows.append(f"<td {_LEFT}>{escaped(name)}</td><td>{words}</td>")
    except Exception as error:
        rows.append(f'<td colspan="2" {_LEFT}>{escaped(str(error))}</td>')
    return (
        '<div style="display:flex;flex-wrap:wrap;gap:1em 2em;align-items:center">'
        f'{picture}<table style="color:inherit">'
        f'<tr><th colspan="2" {_LEFT}>{escaped(assembly.name)}'
        f"</th></tr>{''.join(f'<tr>{row}</tr>' for row in rows)}</table></div>"
    )
