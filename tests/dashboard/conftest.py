"""A dashboard on loopback, and visitors to it in real Chromium."""

import os

import pytest
from playwright.sync_api import expect

from benchmarks.driving import Visitor, chromium, find_chromium, serve

expect.set_options(timeout=20_000)


@pytest.fixture(scope="session")
def browser():
    if not find_chromium():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("No Chromium on the PATH or in ONESHOT_CHROMIUM.")
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def server(browser):
    with serve() as started:
        yield started


@pytest.fixture
def visit(browser, server):
    visitors = []

    def open_page(address="/", **options):
        visitors.append(Visitor(browser, server.url + address, **options))
        return visitors[-1]

    yield open_page
    for visitor in visitors:
        assert [url for url in visitor.requested if not url.startswith((server.url, "blob:", "data:"))] == []
        visitor.context.close()
