"""How strong would a hidden confounder have to be to overturn a result?

Start with ``analyze``. Each function is a command of the unlurk program, and gives its numbers.
"""

from ._commands import (
    analyze,
    backends,
    bound,
    describe,
    fit,
    mnar,
    negcontrol,
    simulate,
    sweep,
    table,
    tip,
    tsiv,
)
from ._errors import (
    ArgumentError,
    DataError,
    DeviceError,
    NumericError,
    OutputError,
    UnlurkError,
    UnlurkWarning,
)
from ._library import library as _engine
from ._results import (
    Analysis,
    Backends,
    Bound,
    Correction,
    Description,
    Estimate,
    EValue,
    Fit,
    MissingConfounders,
    NegativeControls,
    Point,
    Result,
    Simulation,
    Sweep,
    Table,
    Tip,
    Tipping,
    TwoSampleIV,
    WorstCase,
)

__version__: str = _engine.unlurk_version().decode()

__all__ = [
    "Analysis",
    "ArgumentError",
    "Backends",
    "Bound",
    "Correction",
    "DataError",
    "Description",
    "DeviceError",
    "EValue",
    "Estimate",
    "Fit",
    "MissingConfounders",
    "NegativeControls",
    "NumericError",
    "OutputError",
    "Point",
    "Result",
    "Simulation",
    "Sweep",
    "Table",
    "Tip",
    "Tipping",
    "TwoSampleIV",
    "UnlurkError",
    "UnlurkWarning",
    "WorstCase",
    "analyze",
    "backends",
    "bound",
    "describe",
    "fit",
    "mnar",
    "negcontrol",
    "simulate",
    "sweep",
    "table",
    "tip",
    "tsiv",
]

# Tracebacks and pickles then name what is public, which can outlive a change of files.
for _name in __all__:
    globals()[_name].__module__ = __name__
