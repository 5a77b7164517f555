"""Code in colours."""

_STYLES = ("Comment", "Keyword", "String", "Number")


def highlighted(code: str, python: bool) -> list[list[tuple[str, str]]]:
    """For each line, its pieces, each with a style."""
    from pygments.lexers.matlab import OctaveLexer
    from pygments.lexers.python import PythonLexer

    lexer = PythonLexer() if python else OctaveLexer()
    lines: list[list[tuple[str, str]]] = [[]]
    for _, token, text in lexer.get_tokens_unprocessed(code + "\n"):
        style = next((name.lower() for name in _STYLES if name in tuple(token)), "")
        first, *rest = text.split("\n")
        lines[-1].append((style, first))
        lines += [[(style, piece)] for piece in rest]
    return lines[: code.count("\n") + 1]
