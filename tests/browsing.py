"""Reads a report in a real browser, as its reader would."""

import html
import json
import re
import shutil
from contextlib import contextmanager

from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import WebDriverWait

_ARE_DRAWN = """return [...document.querySelectorAll('.chart')].filter(own => {
    const box = own.getBoundingClientRect();
    return box.width && box.bottom > 0 && box.top < innerHeight;
}).every(own => 'drawn' in own.dataset)"""
_PLACE_OF = """const [chart, x, y] = arguments, {xaxis, yaxis} = chart._fullLayout;
const box = chart.getBoundingClientRect(), down = y === null ? yaxis._length / 2 : yaxis.d2p(y);
return [box.left + xaxis._offset + xaxis.d2p(x), box.top + yaxis._offset + down]"""
_HOVERED = """return [...arguments[0].querySelectorAll('.hoverlayer text')]
    .map(own => [...own.childNodes].map(line => line.textContent).join(' ')).join(' | ')"""


def programs():
    return shutil.which("chromedriver"), shutil.which("chromium") or shutil.which("google-chrome")


@contextmanager
def opened_browser():
    """One that can reach no host."""
    driver, program = programs()
    options = webdriver.ChromeOptions()
    options.binary_location = program
    for flag in ("--headless=new", "--no-sandbox", "--disable-dev-shm-usage", "--no-proxy-server"):
        options.add_argument(flag)
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        # West of Greenwich, a date that was taken for an instant would show as the day before.
        opened.execute_cdp_cmd("Emulation.setTimezoneOverride", {"timezoneId": "America/Los_Angeles"})
        yield opened


class Reader:
    def __init__(self, browser, page, width=1300, height=900):
        self.browser, self.page, self.width = browser, page, width
        browser.get("about:blank")
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        browser.get_log("performance")
        browser.get_log("browser")
        browser.get(page.as_uri())
        self.settle()

    def run(self, script, *arguments):
        return self.browser.execute_script(script, *arguments)

    def wait(self, condition):
        return WebDriverWait(self.browser, 45, 0.03).until(lambda _: condition())

    def settle(self):
        """Until the charts in view are drawn."""
        self.browser.execute_async_script("requestAnimationFrame(() => requestAnimationFrame(arguments[0]))")

        def is_drawn():
            assert self.browser.get_log("browser") == []
            return self.run(_ARE_DRAWN)

        self.wait(is_drawn)

    def shown(self, selector):
        found = "return [...document.querySelectorAll(arguments[0])].filter(own => own.checkVisibility())"
        return self.run(found, selector)

    def text(self, selector="main"):
        return " ".join(
            " ".join(self.run("return arguments[0].innerText", own).split()) for own in self.shown(selector)
        )

    def go(self, tab):
        self.run(
            "arguments[0].click()",
            next(own for own in self.shown("nav a") if own.get_attribute("text") == tab),
        )
        self.wait(lambda: self.text("nav [aria-current]") == tab)
        self.settle()

    def search(self, words):
        self.shown("#search input")[0].send_keys(words, Keys.ENTER)
        self.settle()

    def chart(self, title):
        """The first whose title begins so, once it has been scrolled to."""
        figure = next(
            own
            for own in self.shown("figure")
            if self.run("return arguments[0].innerText", own).startswith(title)
        )
        self.run("arguments[0].scrollIntoView({block: 'center'})", figure)
        self.settle()
        return figure.find_element("css selector", ".chart")

    def _pointer(self, *moves):
        actions = ActionChains(self.browser, 0)
        for move in moves:
            if isinstance(move, str):
                getattr(actions.w3c_actions.pointer_action, move)()
            else:
                actions.w3c_actions.pointer_action.move_to_location(*map(round, self.run(_PLACE_OF, *move)))
        actions.perform()

    def drag(self, chart, first, last):
        self._pointer((chart, first, None), "pointer_down", (chart, last, None), "pointer_up")
        self.settle()

    def hover(self, chart, x, y=None):
        """The words that appear there."""
        self._pointer((chart, x, y))
        return " ".join(self.wait(lambda: self.run(_HOVERED, chart)).split())

    def click(self, chart, x, y):
        self.hover(chart, x, y)
        self._pointer("click")
        self.settle()

    def look_at_all(self):
        """Scroll past every chart that is shown, and return the words of them all."""
        for chart in self.shown(".chart"):
            if chart.get_attribute("data-drawn") is None:
                self.run("arguments[0].scrollIntoView()", chart)
                self.settle()
        assert self.run("return document.documentElement.scrollWidth") <= self.width
        return self.text()

    def check(self):
        """That the console is empty, nothing was fetched, and the page is no wider than the window."""
        events = [json.loads(entry["message"])["message"] for entry in self.browser.get_log("performance")]
        asked = {
            own["params"]["request"]["url"] for own in events if own["method"] == "Network.requestWillBeSent"
        }
        assert {url for url in asked if not url.startswith(("data:", "chrome"))} == {self.page.as_uri()}
        assert self.browser.get_log("browser") == []
        assert self.run("return document.documentElement.scrollWidth") <= self.width


def titles_in(page):
    """Of a report's charts and tables, whether or not they are shown at first."""
    return [html.unescape(own) for own in re.findall(r"<h3>([^<]*?) ?<", page.read_text(encoding="utf-8"))]


def words_in(page):
    """All of a report's text, but for that within its charts."""
    body = page.read_text(encoding="utf-8").partition("<body>")[2].partition("<script")[0]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())
