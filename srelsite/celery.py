"""The Celery app. The job row in the database is the truth; a message only wakes a worker."""

import os

from celery import Celery
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "srelsite.settings")

app = Celery("srel")
app.conf.update(
    task_ignore_result=True,
    task_publish_retry=False,  # a lost message is sent again by the sweep; a request must not wait
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
)

if settings.BROKER_URL:
    app.conf["broker_url"] = settings.BROKER_URL
    app.conf.broker_transport_options = {
        "socket_connect_timeout": 1,
        "socket_timeout": 5,
        # An acknowledgement that cannot reach Redis never frees its slot, which leaves the worker deaf for
        # good. Without the emulation it stays in the process, and the sweep does the redelivering.
        "ack_emulation": False,
    }
else:
    _queue = settings.DATA_DIR / "queue"
    _queue.mkdir(exist_ok=True)
    app.conf["broker_url"] = "filesystem://localhost"
    app.conf.broker_transport = "srelsite.filequeue:Transport"
    app.conf.broker_transport_options = {
        "data_folder_in": str(_queue),
        "data_folder_out": str(_queue),
        "control_folder": str(_queue / "control"),
        "polling_interval": 0.1,
    }
