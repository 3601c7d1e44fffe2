# SPDX-License-Identifier: GPL-2.0-or-later
"""The YANG model, and zebra's data as stock vtysh gives it."""
import json
import re
import subprocess

import pytest

from harness import BUILD, MODEL, eventually


def yanglint(tmp_path, text, form):
    data = tmp_path / f"data.{form}"
    data.write_text(text)
    return subprocess.run(["yanglint", "--type=data", MODEL, data],
                          capture_output=True, text=True)


def as_yang(value):
    """What a part of `show hashfib json` should be in RFC 7951's JSON."""
    if isinstance(value, list):
        return [as_yang(item) for item in value]
    if not isinstance(value, dict):
        return value
    if "counts" in value:
        bins = [{"index": index, "count": count}
                for index, count in enumerate(value["counts"])]
        for entry, ideal in zip(bins, value["ideal"]):
            entry["ideal"] = ideal
        return {"bin": bins} if bins else []
    members = {re.sub("([A-Z])", r"-\1", key).lower(): as_yang(item)
               for key, item in value.items()}
    return {key: item for key, item in members.items() if item != []}


def numbers_as_floats(value):
    """RFC 7951 quotes 64-bit and decimal numbers."""
    if isinstance(value, dict):
        return {key: numbers_as_floats(item) for key, item in value.items()}
    if isinstance(value, list):
        return [numbers_as_floats(item) for item in value]
    if isinstance(value, str) and re.fullmatch(r"\d+(\.\d+)?", value):
        return float(value)
    return value


@pytest.fixture
def busy_router(router):
    router.ip(*(f"route add 100.{64 + i}.0.0/24 via 10.0.1.2"
                for i in range(150)),
              "route add 2001:db8:a::/48 via 2001:db8:1::2 table 100")
    eventually(router.prefixes, (152, 2))
    eventually(lambda: router.prefixes("table 100"), (0, 1))
    return router


def test_model_is_fresh():
    model = MODEL.read_text()
    fresh = subprocess.run([BUILD / "yang/refresh"], input=model, text=True,
                           capture_output=True, check=True).stdout
    assert "leaf lookup-bytes" in fresh
    assert fresh == model, "a figure has changed: run make -C build update-yang"


@pytest.mark.parametrize("form", ["json", "xml"])
def test_data_is_valid(busy_router, tmp_path, form):
    text = busy_router.yang(form=form)
    checked = yanglint(tmp_path, text, form)
    assert (checked.returncode, checked.stderr) == (0, "")
    spoilt = text.replace("lookup-bytes", "lookup-bites")
    assert yanglint(tmp_path, spoilt, form).returncode != 0


def test_data_equals_the_json(busy_router):
    expected = as_yang(busy_router.show("vrf all"))
    expected["table"] = expected.pop("tables")
    data = json.loads(busy_router.yang())["hashfib:hashfib"]
    assert data["table"][1]["ipv4"]["resetups"]["latest"]
    assert numbers_as_floats(data) == numbers_as_floats(expected)


def test_one_table_by_its_keys(busy_router):
    if "Failed" in busy_router.yang("/frr-vrf:lib/vrf[name='default']"):
        pytest.skip("this FRR takes no keys in a path, in its own models too")
    xpath = "/hashfib:hashfib/table[vrf='default'][table-id='100']"
    for below in ("", "/ipv6"):
        data = json.loads(busy_router.yang(xpath + below))["hashfib:hashfib"]
        [table] = data["table"]
        assert (table["table-id"], table["ipv6"]["prefixes"]) == (100, "1")
        assert ("ipv4" in table) == (below == "")
