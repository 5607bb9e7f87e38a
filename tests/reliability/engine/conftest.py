import pytest

from benchmarks._records import real_records


@pytest.fixture(scope="session")
def records(reference_data):
    return real_records(reference_data)
