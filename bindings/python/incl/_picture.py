"""Pictures for notebooks."""

from collections.abc import Callable

from incl._errors import InputError, Undecided

# A picture is asked for without the user's wish, so it must not keep them waiting.
SECONDS = 10


def framed(page: Callable[[], str]) -> str | None:
    """The page in a frame, which keeps its style and its keys apart from the notebook's."""
    try:
        text = page().replace("&", "&amp;").replace('"', "&quot;")
    except (InputError, Undecided):
        return None
    style = "width: 100%; height: 560px; border: 0; resize: vertical"
    return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{text}"></iframe>'


def svg(dot: Callable[[], str]) -> str | None:
    """What Graphviz makes of an automaton. A notebook shows text if there is none, no picture, or no time for one."""
    import subprocess  # It would double the time of importing `incl`.

    try:
        drawn = subprocess.run(["dot", "-Tsvg"], input=dot().encode(), capture_output=True, timeout=SECONDS, check=True)
    except (OSError, subprocess.SubprocessError, InputError, Undecided):
        return None
    text = drawn.stdout.decode()
    return text[text.find("<svg") :]
