"""What changed between two archives, as the inputs of the maturity index. A module is a file."""

from collections.abc import Mapping


def changes(before: Mapping[str, str], after: Mapping[str, str]) -> dict[str, int]:
    """Archives often wrap everything in a folder named for the version, so the paths are compared with and
    without it, and the way in which most of them match is used."""
    old, new = max(
        ((old, new) for old in _unwrapped(before) for new in _unwrapped(after)),
        key=lambda pair: len(pair[0].keys() & pair[1].keys()),
    )
    kept = old.keys() & new.keys()
    return {
        "modules": len(new),
        "changed": sum(old[path] != new[path] for path in kept),
        "added": len(new) - len(kept),
        "deleted": len(old) - len(kept),
    }


def _unwrapped(files: Mapping[str, str], depth: int = 3) -> list[Mapping[str, str]]:
    parts = [path.partition("/") for path in files]
    if not depth or len({folder for folder, _, _ in parts}) != 1 or not all(rest for _, _, rest in parts):
        return [files]
    return [files, *_unwrapped({path.partition("/")[2]: digest for path, digest in files.items()}, depth - 1)]
