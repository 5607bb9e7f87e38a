"""Drawing up the API's schema takes seconds, and it is the same for everyone until SRel is upgraded."""

from functools import cache
from typing import Any

from drf_spectacular.generators import SchemaGenerator


@cache
def _schema() -> Any:
    return SchemaGenerator().get_schema(request=None, public=True)


class RememberingGenerator(SchemaGenerator):
    def get_schema(self, request: Any = None, public: bool = False) -> Any:
        return _schema()
