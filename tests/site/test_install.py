"""SRel as pip installs it, in a clean environment outside the checkout."""

import re
import subprocess
import sys
import urllib.request

import pytest

from tests.live import ROOT, wait_for
from tests.reliability.samples import GROWING

pytestmark = pytest.mark.install


def pip(python, *arguments):
    subprocess.run([python, "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments], check=True)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_serves_its_pages_and_catalogues_and_does_the_main_job(
    source, installation, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    requirement = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        pip(sys.executable, "wheel", "--no-deps", ROOT)
        (requirement,) = tmp_path.glob("srel-*.whl")
    subprocess.run([sys.executable, "-m", "venv", "clean"], check=True)
    pip("clean/bin/python", "install", "--no-compile", "--constraint", ROOT / "constraints.txt", requirement)
    installation.command = [tmp_path / "clean/bin/srel"]
    installation.may_skip_migrating = False
    del installation.environment["PYTHONPATH"]

    api = installation.serve("--demo").client()
    page = urllib.request.urlopen(f"{installation.url}/accounts/login/").read().decode()
    assets = set(re.findall(r'"(/static/[^"]+)"', page))
    assert {"/static/css/srel.css", "/static/plotly/plotly.min.js"} <= assets
    assert {urllib.request.urlopen(installation.url + asset).status for asset in assets} == {200}
    assert len(api.get("frameworks/sw-cmm/")["areas"]) == 18
    assert len(api.get("quality-models/")["results"]) == 5
    assert "ieee-39" in installation.run("calc").stdout

    api.post("projects/", slug="shop", name="Shop")
    times = "\n".join(["failure time", *map(str, GROWING)])
    dataset = api.upload("projects/shop/datasets/", "soak.csv", times, name="Soak")
    result = wait_for(
        lambda: api.get(f"projects/shop/datasets/{dataset['id']}/analysis/")["result"], "the fit"
    )
    assert (result["data"]["failures"], result["trend"]["verdict"]) == (len(GROWING), "growth")
