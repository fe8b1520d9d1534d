"""Collecting a run's warnings, for its summary and report."""

import logging


class WarningLog(logging.Handler):
    """Collects the package's warnings, each once, while it is entered."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        """Keep a warning that is new."""
        if (message := record.getMessage()) not in self.messages:
            self.messages.append(message)

    def __enter__(self) -> list[str]:
        logging.getLogger("avokit").addHandler(self)
        return self.messages

    def __exit__(self, *_: object) -> None:
        logging.getLogger("avokit").removeHandler(self)
