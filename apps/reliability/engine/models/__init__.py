"""The growth models. To add one, declare its class and list it here."""

from apps.reliability.engine.models import curves, gaps, location_scale
from apps.reliability.engine.models.base import Model

MODELS: dict[str, Model] = {
    model.name: model
    for model in (
        curves.GoelOkumoto(),
        curves.MusaOkumoto(),
        curves.PowerLaw(),
        curves.DelayedS(),
        curves.Rayleigh(),
        curves.Gamma(),
        curves.Pareto(),
        *location_scale.MODELS,
        gaps.JelinskiMoranda(),
        gaps.Geometric(),
        gaps.LittlewoodVerrall(),
    )
}
ALIASES = {"musa-basic": "goel-okumoto"}
