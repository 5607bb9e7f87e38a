from apps.projects.scoped_forms import ScopedFilterSet
from apps.webhooks.models import Delivery


class DeliveryFilter(ScopedFilterSet):
    class Meta:
        model = Delivery
        fields = ["webhook", "event", "status"]
