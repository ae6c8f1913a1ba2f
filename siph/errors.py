"""The errors siph raises for bad input. Each message names the value and the remedy."""


class SiphError(ValueError):
    """Base class of every error that the user can put right."""


class DataError(SiphError):
    """The data, or the file they come from, cannot be used as given."""


class ModelError(SiphError):
    """A model, a parameter or a fitting option is not valid."""


class OutOfRange(ArithmeticError):
    """A fixed grid cannot serve these parameters. It never reaches a user: the caller takes another way."""


class FitError(SiphError):
    """The model could not be fitted to these data."""


class ConvergenceWarning(UserWarning):
    """A fit reached its cap on iterations before it converged."""


class DataWarning(UserWarning):
    """A column that is not used may change what the data mean. The message names it, and the option."""
