from apps.assessments.work.declaring import SOURCES

__all__ = ["SOURCES"]
