"""The JSON of a fishbone, of its tags, and of changes to them."""

from typing import Any

from rest_framework import serializers

from apps.causal.editing import MOST_CAUSES, MOST_CHANGES, Change
from apps.causal.models import LONGEST_LABEL, CauseTag
from apps.causal.tagging import TagChange
from apps.causal.tree import Fishbone, Node

LARGEST_NUMBER = 2**31 - 1


class FishboneCauseSerializer(serializers.Serializer[Node]):
    id = serializers.UUIDField()
    parent = serializers.UUIDField(allow_null=True, help_text="Null for a major cause.")  # type: ignore[assignment]
    text = serializers.CharField()
    root_cause = serializers.BooleanField(source="is_root_cause")
    tagged = serializers.IntegerField(help_text="Defects tagged with this cause itself.")
    count = serializers.IntegerField(help_text="Defects tagged with it or a cause beneath it, each once.")
    rank = serializers.IntegerField(allow_null=True, help_text="By `tagged`; equal counts share a rank.")


class FishboneSerializer(serializers.Serializer[Fishbone]):
    title = serializers.CharField()
    revision = serializers.IntegerField()
    tagged_defects = serializers.IntegerField()
    causes = FishboneCauseSerializer(many=True, help_text="Each is followed by the causes beneath it.")
    notices = serializers.SerializerMethodField(help_text="How collisions with others' changes were settled.")

    def get_notices(self, fishbone: Fishbone) -> list[str]:
        return list(self.context.get("notices", []))


class FishboneQuerySerializer(serializers.Serializer[None]):
    since = serializers.IntegerField(required=False, help_text="Answer 204 if this is still the revision.")


class FishboneChangeSerializer(serializers.Serializer[Change]):
    op = serializers.ChoiceField(["add", "rename", "move", "remove", "restore"])
    id = serializers.UUIDField(required=False, help_text="The cause. `add` makes one up if it is left out.")
    text = serializers.CharField(
        required=False, max_length=LONGEST_LABEL, help_text="For `add` and `rename`."
    )
    parent = serializers.UUIDField(  # type: ignore[assignment]
        required=False, allow_null=True, help_text="For `add` and `move`. Without it, a major cause."
    )
    after = serializers.UUIDField(
        required=False, allow_null=True, help_text="The sibling to follow; else last."
    )
    first = serializers.BooleanField(required=False, help_text="Put it before all its siblings.")
    was = serializers.CharField(
        required=False,
        max_length=LONGEST_LABEL,
        help_text="For `rename`: the text that you saw. If it has changed since, both wordings are kept.",
    )
    beneath = serializers.ListField(
        child=serializers.UUIDField(),
        required=False,
        max_length=MOST_CAUSES,
        help_text="For `remove`: the causes that you saw beneath it. If there are others, it is refused. "
        "For `restore`: causes to bring back with it, besides those that went with it.",
    )


class TagChangeSerializer(serializers.Serializer[TagChange]):
    defect = serializers.IntegerField(min_value=1, max_value=LARGEST_NUMBER, help_text="Its number.")
    cause = serializers.UUIDField()
    tagged = serializers.BooleanField(default=True, help_text="False takes the tag off.")


def _batch(child: Any) -> Any:
    return serializers.ListSerializer(child=child, allow_empty=False, max_length=MOST_CHANGES)


class FishboneChangesSerializer(serializers.Serializer[None]):
    changes = _batch(FishboneChangeSerializer())


class TagChangesSerializer(serializers.Serializer[None]):
    changes = _batch(TagChangeSerializer())


class CauseTagSerializer(serializers.Serializer[CauseTag]):
    defect = serializers.IntegerField(source="defect.number", help_text="Its number.")
    cause = serializers.UUIDField(source="cause_id")
