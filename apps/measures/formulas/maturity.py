"""How much a product changed between baselines: measure 10."""

from apps.calculators.declaring import Count, Output, Results, calculator
from apps.core.errors import InputError
from apps.measures.formulas.common import GROUP


@calculator(
    "ieee-10",
    "Software maturity index",
    group=GROUP,
    summary="How little the product has changed since the previous baseline.",
    inputs=[
        Count("modules", "Modules now", "Modules or functions in the present baseline.", minimum=1),
        Count("changed", "Changed", "Present in both baselines, and different."),
        Count("added", "Added", "New in the present baseline.", default=0),
        Count("deleted", "Deleted", "In the previous baseline only.", default=0),
    ],
    formula=[
        "index = (modules − added − changed − deleted) / modules",
        "simple index = (modules − changed) / modules",
    ],
    outputs=[
        Output("value", "Maturity index"),
        Output("simple_index", "Simple index", "Counts changes only."),
        Output("previous_modules", "Modules in the previous baseline"),
    ],
    reading="The index nears 1 as the product settles. It falls below 0 when more was deleted than is left untouched.",
    example={"modules": 150, "changed": 18, "added": 9, "deleted": 3},
)
def maturity_index(modules: int, changed: int, added: int, deleted: int) -> Results:
    if added + changed > modules:
        raise InputError(
            f"Added and changed modules cannot be more than all {modules:,} modules.", field="changed"
        )
    return {
        "value": (modules - added - changed - deleted) / modules,
        "simple_index": (modules - changed) / modules,
        "previous_modules": modules - added + deleted,
    }
