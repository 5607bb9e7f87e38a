import numpy as np

from apps.projects.services import stage_upload
from apps.reliability.engine.data import FailureData
from apps.reliability.live.services import save_live_dataset
from apps.reliability.models import Dataset, LiveDataset
from apps.reliability.services import create_dataset
from tests.projects.samples import PRIVATE_TEXT

# The quantiles of an exponential curve with 80 faults and a mean life of 100, until time 200.
GROWING = (-100 * np.log1p(-(np.arange(69) + 0.5) / 80)).round(2).tolist()


def make_dataset(project, times=GROWING, end=None, **fields):
    fields = {"name": "System test", "unit": "hours", "options": dict(QUICK)} | fields
    stored = FailureData.from_times(times, end).to_json()
    return create_dataset(Dataset(project=project, stored_data=stored, **fields), None)


QUICK = {"draws": 100, "models": ["goel-okumoto", "musa-okumoto"]}
URL_VALUES = {"growth_model": "goel-okumoto"}


def populate(cast):
    make_dataset(
        cast.project,
        name=PRIVATE_TEXT,
        unit=PRIVATE_TEXT,
        objective=0.1,
        release=cast.project.releases.first(),
    )
    upload = stage_upload(
        cast.project, cast.manager, PRIVATE_TEXT, f"gap,{PRIVATE_TEXT}\n3,x\n5,y\n".encode()
    )
    live = LiveDataset(project=cast.project, name=PRIVATE_TEXT, release=cast.project.releases.first())
    save_live_dataset(live, cast.manager)
    return {"reliability:preview": upload}
