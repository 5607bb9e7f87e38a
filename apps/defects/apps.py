from django.apps import AppConfig


class DefectsConfig(AppConfig):
    name = "apps.defects"

    def ready(self) -> None:
        from apps.defects import receivers  # noqa: F401
