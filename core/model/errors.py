"""Failures that the analyst can act on. Anything else that is raised is a fault of the product."""


class AnalysisError(Exception):
    """A problem and its remedy, with the file and line where there is one."""

    def __init__(self, problem: str, remedy: str = "", file: str | None = None, line: int | None = None):
        super().__init__(problem, remedy, file, line)
        self.problem = problem
        self.remedy = remedy
        self.file = file
        self.line = line

    def __str__(self) -> str:
        place = f"{self.file}, line {self.line}" if self.file and self.line else self.file
        problem = self.problem.rstrip(".") + "."
        return " ".join(part for part in (place and f"{place}:", problem, self.remedy) if part)


class InputError(AnalysisError):
    """A file, a value or an option is wrong, or something is missing."""


class PropagationError(AnalysisError):
    """The trajectory ends before the time asked for."""


class FitError(AnalysisError):
    """No orbit could be fitted to the data."""


class Cancelled(Exception):
    """The analyst stopped the work."""
