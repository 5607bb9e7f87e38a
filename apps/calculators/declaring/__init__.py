"""One declaration gives a calculator its form, its API route, `srel calc` and its reference page.

Declare with `@calculator(...)` in any module under `apps/APP/formulas/`. Nothing here needs Django.
"""

from apps.calculators.declaring.calculator import MISFIT, Calculator, Output, Results
from apps.calculators.declaring.grids import Matrix, Numbers, Table
from apps.calculators.declaring.inputs import Choice, Count, Day, Input, Number, Positive, Share, Text
from apps.calculators.declaring.registry import calculator, calculators, find

__all__ = [
    "MISFIT",
    "Calculator",
    "Choice",
    "Count",
    "Day",
    "Input",
    "Matrix",
    "Number",
    "Numbers",
    "Output",
    "Positive",
    "Results",
    "Share",
    "Table",
    "Text",
    "calculator",
    "calculators",
    "find",
]
