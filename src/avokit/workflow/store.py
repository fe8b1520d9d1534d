"""The output folder. Work happens out of sight, and gets its final names when the run is whole."""

import shutil
from pathlib import Path

WORK = ".work"


class Store:
    """An output folder."""

    def __init__(self, directory: Path) -> None:
        self.directory, self.work = directory, directory / WORK
        self.staged: dict[str, Path] = {}

    def __enter__(self) -> "Store":
        shutil.rmtree(self.work, ignore_errors=True)
        self.work.mkdir(parents=True)
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def stage(self, name: str, publish: bool = True) -> Path:
        """Return where to write the file that will be published as `name`, or else dropped."""
        path = self.work / f"{name}.part"
        path.parent.mkdir(parents=True, exist_ok=True)
        if publish:
            self.staged[name] = path
        return path

    def publish(self) -> None:
        """Give every staged file its final name."""
        for name, path in self.staged.items():
            (self.directory / name).parent.mkdir(parents=True, exist_ok=True)
            path.replace(self.directory / name)
        shutil.rmtree(self.work)
