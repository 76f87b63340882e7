"""The one error that users see."""


class StudyError(ValueError):
    """A study, its data or a model is invalid. The message names the fault and the way out."""
