import httpx
import pytest

from tests.app.driver import CHROMIUM, User, chromium, serving


@pytest.fixture(scope="session")
def address():
    with serving() as address:
        yield address


@pytest.fixture(scope="session")
def client(address):
    with httpx.Client(base_url=address, timeout=120, trust_env=False) as client:
        yield client


@pytest.fixture(scope="session")
def ask(client):
    return lambda route, **body: client.post(f"/api/{route}", json=body).raise_for_status()


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        pytest.skip("The editor's page is tested in Chromium, and there is none on PATH.")
    with chromium() as browser:
        yield browser


@pytest.fixture
def user(browser, address):
    user = User(browser, address)
    yield user
    user.page.context.close()
    assert user.errors == []
