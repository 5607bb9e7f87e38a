import pytest


@pytest.fixture(scope="package")
def issuer():
    from oidc_provider_mock import run_server_in_thread  # slow to import, so not while collecting

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
        with run_server_in_thread(require_nonce=True) as server:
            yield f"http://localhost:{server.server_port}"
