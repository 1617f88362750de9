from pathlib import Path


def options(jars: list[Path]) -> list[str]:
    return []
