import django_filters

from apps.inbox.models import Notice


class NoticeFilter(django_filters.FilterSet):
    unread = django_filters.BooleanFilter("read_at", "isnull")
    project = django_filters.CharFilter("project__slug", help_text="The project's slug.")

    class Meta:
        model = Notice
        fields = ["kind"]
