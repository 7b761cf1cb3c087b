"""Chromium, and a page to drive in it. With CI set, a missing browser is a failure."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

import runtime

try:
    from selenium import webdriver
    from selenium.webdriver import ActionChains
    from selenium.webdriver.support.ui import WebDriverWait
except ImportError:
    webdriver = None

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=1280,900"
)
# The colour of the messages of the first phase.
MESSAGE = (0x1F, 0x6F, 0xD0)

# The mean x of the canvas's pixels of one colour, from its middle; null if it has none.
FIND_COLOR = """
const [[red, green, blue], done] = arguments;
requestAnimationFrame(() => {
  const canvas = document.getElementById("canvas");
  const { data, width, height } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let [sum, count] = [0, 0];
  for (let i = 0; i < width * height; i++) {
    const [r, g, b, alpha] = data.subarray(4 * i, 4 * i + 4);
    if (r !== red || g !== green || b !== blue || alpha < 255) continue;
    [sum, count] = [sum + (i % width), count + 1];
  }
  done(count ? sum / count - width / 2 : null);
});
"""
PICTURE = "requestAnimationFrame(() => arguments[0](document.getElementById('canvas').toDataURL()))"


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    chromium, driver = (
        shutil.which("chromium") or shutil.which("chromium-browser"),
        shutil.which("chromedriver"),
    )
    if not (webdriver and chromium and driver):
        (pytest.fail if "CI" in os.environ else pytest.skip)("needs selenium, chromium and chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in (*FLAGS.split(), f"--user-data-dir={tmp_path_factory.mktemp('profile')}"):
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome


class Page:
    def __init__(self, browser, path):
        self.browser, self.path = browser, path

    def open(self, fragment=""):
        self.browser.get("about:blank")
        self.browser.get(self.path.as_uri() + fragment)
        self.wait(lambda: self["#stage"].get_attribute("aria-busy") == "false")

    def show(self, path, fragment=""):
        """Open a page that several tests share."""
        self.path = path
        self.open(fragment)

    def reload(self):
        self.browser.refresh()
        self.wait(lambda: self["#stage"].get_attribute("aria-busy") == "false")

    def run(self, script, *arguments):
        return self.browser.execute_script(script, *arguments)

    def boxes(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((n) => n.getBoundingClientRect())"
        return self.run(script, selector)

    @contextmanager
    def narrow(self, width=380, *, touch=False):
        metrics = {"width": width, "height": 700, "deviceScaleFactor": 2, "mobile": touch}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        self.browser.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": touch})
        try:
            yield
        finally:
            self.browser.execute_cdp_cmd("Emulation.setTouchEmulationEnabled", {"enabled": False})
            self.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})

    def __getitem__(self, selector):
        return self.browser.find_element("css selector", selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((node) => node.textContent)"
        return self.browser.execute_script(script, selector)

    def wait(self, condition):
        WebDriverWait(self.browser, 30, 0.02).until(lambda _: condition())

    def act(self):
        return ActionChains(self.browser, duration=0)

    def press(self, *keys):
        self.act().send_keys(*keys).perform()
        return self.round

    def click(self, selector, dx=0):
        self.act().move_to_element_with_offset(self[selector], dx, 0).click().perform()

    def picture(self):
        return self.browser.execute_async_script(PICTURE)

    def messages_at(self):
        return self.browser.execute_async_script(FIND_COLOR, MESSAGE)

    def has(self, color):
        return self.browser.execute_async_script(FIND_COLOR, color) is not None

    @property
    def round(self):
        return int(self["#round"].text.split()[1].replace(",", ""))


@pytest.fixture
def page(browser, tmp_path):
    """Afterwards the console must be empty: no error, and no request for the page's policy to refuse."""
    yield Page(browser, tmp_path / "replay.html")
    log = browser.get_log("browser")
    assert [entry for entry in log if "willReadFrequently" not in entry["message"]] == []


@pytest.fixture(scope="session")
def paxos_page(tmp_path_factory):
    """The Paxos page of docs/replay.md."""
    path = tmp_path_factory.mktemp("pages") / "paxos.html"
    protocol = f"{Path(__file__).parents[3] / 'examples' / 'paxos.py'}:paxos"
    runtime.simulate("clique:4", protocol, model="async", loss=0.3, restart={0: 30}, rng=32, report=path)
    return path


@pytest.fixture(scope="session")
def cluster_page(tmp_path_factory):
    """The cluster around Marius has 23 members, and Eponine is among the next 17."""
    path = tmp_path_factory.mktemp("pages") / "cluster.html"
    runtime.local_cluster("lesmis", "Marius", report=path)
    return path


@pytest.fixture(scope="session")
def tree_page(tmp_path_factory):
    path = tmp_path_factory.mktemp("pages") / "mst.html"
    runtime.simulate("grid:4x6", "mst", weight=True, report=path)
    return path
