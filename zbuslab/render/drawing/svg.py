"""A picture as SVG."""

from html import escape

from zbuslab.render.drawing.picture import COLOURS, FONT, Picture, Ring, Shape, Stroke


def render(picture: Picture | None, label: str = "The network") -> str:
    if picture is None:
        return ""
    width, height = f"{picture.width:.0f}", f"{picture.height:.0f}"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="{escape(label)}" width="{width}" '
        f'height="{height}" viewBox="0 0 {width} {height}" font-family="Arial, Helvetica, sans-serif" '
        f'font-size="{FONT}" text-anchor="middle" stroke-linejoin="round" style="background:#fff">'
        f"{''.join(map(_shape, picture.shapes))}</svg>"
    )


def _shape(shape: Shape) -> str:
    colour, kind = f"#{COLOURS[shape.tone]}", f'class="{shape.tone}"'
    if isinstance(shape, Stroke):
        points = " ".join(f"{point.real:.1f},{point.imag:.1f}" for point in shape.points)
        return f'<polyline {kind} points="{points}" fill="none" stroke="{colour}" stroke-width="{shape.width}"/>'
    x, y = shape.centre.real, shape.centre.imag
    if isinstance(shape, Ring):
        paint = f'fill="{colour}"' if shape.filled else f'fill="none" stroke="{colour}" stroke-width="1.6"'
        return f'<circle {kind} cx="{x:.1f}" cy="{y:.1f}" r="{shape.radius}" {paint}/>'
    weight = ' font-weight="bold"' if shape.bold else ""
    return f'<text {kind} x="{x:.1f}" y="{y + 0.35 * FONT:.1f}" fill="{colour}"{weight}>{escape(shape.text)}</text>'
