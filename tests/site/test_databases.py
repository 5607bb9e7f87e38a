"""What one database takes, the other takes too."""

import pytest


@pytest.mark.parametrize(("position", "status"), [(32767, 201), (40000, 400)])
def test_a_whole_number_has_the_same_range_on_both(cast, api, position, status):
    phase = {"name": "Soak", "stage": "test", "position": position}
    assert api(cast.manager).post("/api/v1/projects/apollo/phases/", phase).status_code == status
