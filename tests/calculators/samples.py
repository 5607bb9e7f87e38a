URL_VALUES = {"calculator": "ieee-10"}
OPEN_TO_EVERYONE = ["calculators:calculator", "api:calculator-detail"]


def populate(cast):
    """Calculators store nothing."""
