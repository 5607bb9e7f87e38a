import pytest
from django.core.cache import cache

from apps.accounts import rates


@pytest.fixture
def clock(monkeypatch, settings):
    cache.clear()
    settings.REQUESTS_A_MINUTE, settings.ANONYMOUS_REQUESTS_A_MINUTE = 3, 2
    settings.PASSWORD_RESETS_A_MINUTE = 1

    class Clock:
        now = 615.0

        def time(self):
            return self.now

    monkeypatch.setattr(rates, "time", clock := Clock())
    return clock


def statuses(send, path, times, **options):
    return [send(path, **options).status_code for _ in range(times)]


def test_a_program_past_the_limit_is_told_how_long_to_wait_and_holds_up_nobody_else(cast, api, clock):
    program = api(cast.member)
    assert statuses(program.get, "/api/v1/projects/", 3) == [200] * 3
    refused = program.get("/api/v1/projects/")
    assert (refused.status_code, refused["Retry-After"]) == (429, "45")
    assert refused.json() == {"detail": "The limit is 3 such requests a minute. Try again in 45 s."}
    assert api(cast.viewer).get("/api/v1/projects/").status_code == 200
    clock.now += 45
    assert program.get("/api/v1/projects/").status_code == 200


def test_pages_sign_in_and_password_resets_have_limits_and_the_health_check_has_none(
    cast, as_user, client, clock
):
    assert statuses(as_user(cast.member).get, "/", 4) == [200, 200, 200, 429]
    assert statuses(client.get, "/accounts/login/", 3) == [200, 200, 429]
    assert statuses(client.post, "/accounts/reset/", 2) == [200, 429]
    assert statuses(client.get, "/healthz", 4) == [200] * 4


@pytest.mark.parametrize(("behind_proxy", "address"), [(True, "192.0.2.7"), (False, "127.0.0.1")])
def test_only_a_proxys_own_word_on_the_address_counts(rf, settings, behind_proxy, address):
    settings.BEHIND_PROXY = behind_proxy
    assert rates.client_address(rf.get("/", headers={"X-Forwarded-For": "192.0.2.1, 192.0.2.7"})) == address
