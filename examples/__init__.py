"""The example cases that ship with Capwright, one a folder."""

from pathlib import Path

DEFAULT_EXAMPLE = "tire-maker"


def example_folders() -> dict[str, Path]:
    """Each example's folder, by name."""
    found = sorted(Path(__file__).parent.glob("*/case.toml"))
    return {settings.parent.name: settings.parent for settings in found}
