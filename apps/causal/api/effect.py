"""The JSON of a measured effect."""

import math
from typing import Any

from rest_framework import serializers

from apps.causal.effect import Effect, Span, Tally
from apps.causal.models import Exposure
from apps.causal.statistics.rates import LEVEL, Estimate
from apps.causal.statistics.verdict import Reason, Verdict
from apps.causal.wording import CAUTION, effect_answer


class BoundedField(serializers.FloatField):
    def to_representation(self, value: float) -> Any:
        return value if math.isfinite(value) else None


class RateEstimateSerializer(serializers.Serializer[Estimate]):
    value = BoundedField(allow_null=True)
    low = serializers.FloatField()
    high = BoundedField(allow_null=True, help_text="Null where the data set no upper bound.")


class EffectTallySerializer(serializers.Serializer[Tally]):
    defects = serializers.IntegerField()
    rate = RateEstimateSerializer(allow_null=True, help_text="Defects for each unit of exposure.")
    with_fix_effort = serializers.IntegerField()
    rework_hours = serializers.FloatField(allow_null=True, help_text="The fix effort that is recorded.")
    rework_rate = serializers.FloatField(
        allow_null=True,
        help_text="Hours for each unit of exposure, taking the average where none is recorded.",
    )


class EffectPeriodSerializer(serializers.Serializer[Span]):
    first_day = serializers.DateField(source="period.first")
    last_day = serializers.DateField(source="period.last")
    exposure = serializers.FloatField(allow_null=True)
    targeted = EffectTallySerializer()
    others = EffectTallySerializer()
    unclassified = serializers.IntegerField(help_text="Defects in neither group.")


class EffectQuerySerializer(serializers.Serializer[None]):
    exposure = serializers.ChoiceField(Exposure.choices, required=False, help_text="Else the analysis's own.")


class EffectSerializer(serializers.Serializer[Effect]):
    verdict = serializers.ChoiceField([verdict.value for verdict in Verdict])
    reason = serializers.ChoiceField([reason.value for reason in Reason])
    summary = serializers.SerializerMethodField()
    notices = serializers.SerializerMethodField()
    level = serializers.FloatField(default=LEVEL, help_text="Of the intervals.")
    exposure = serializers.ChoiceField(Exposure.choices)
    unit = serializers.CharField(allow_blank=True)
    before = EffectPeriodSerializer(allow_null=True)
    after = EffectPeriodSerializer(allow_null=True)
    rate_ratio = RateEstimateSerializer(
        allow_null=True, help_text="Of the targeted defects: after over before."
    )
    others_rate_ratio = RateEstimateSerializer(allow_null=True)
    relative_ratio = RateEstimateSerializer(allow_null=True, help_text="The first ratio over the second.")

    def get_summary(self, effect: Effect) -> str:
        answer = effect_answer(effect)
        return " ".join([answer.headline, *answer.details, CAUTION])

    def get_notices(self, effect: Effect) -> list[str]:
        return effect_answer(effect).notices
