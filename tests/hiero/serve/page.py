"""The workbench as a user works it, in a real browser."""

from selenium.common import StaleElementReferenceException, TimeoutException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

_READ = (
    "return [...document.querySelectorAll(arguments[0])].filter((one) => one.checkVisibility())"
    ".map((one) => one.matches('textarea') ? one.value : one.textContent)"
)


class Page:
    def __init__(self, browser, url):
        self.browser, self.url = browser, url
        browser.get(url)

    def texts(self, selector):
        return self.browser.execute_script(_READ, selector)

    def until(self, condition):
        ignored = [StaleElementReferenceException]
        return WebDriverWait(self.browser, 60, 0.1, ignored).until(lambda _: condition())

    def shows(self, selector, expected):
        """Whether the visible elements come to have a list of texts, or to include one text."""

        def is_so():
            found = self.texts(selector)
            return expected in "\n".join(found) if isinstance(expected, str) else found == expected

        try:
            return self.until(is_so)
        except TimeoutException:
            raise AssertionError(f"{selector} has {self.texts(selector)[:60]}") from None

    def find(self, selector):
        found = self.browser.find_elements
        return self.until(
            lambda: next((one for one in found("css selector", selector) if one.is_displayed()), 0)
        )

    def press(self, *keys, holding=None):
        chain = ActionChains(self.browser)
        if holding:
            chain.key_down(holding).send_keys(*keys).key_up(holding).perform()
        else:
            chain.send_keys(*keys).perform()

    def paste(self, text):
        script = "q.value = arguments[0]; q.dispatchEvent(new Event('input')); q.focus()"
        self.browser.execute_script(script, text)

    def translate(self, text):
        """Paste a text, and wait for its first row."""
        before = self.browser.current_url
        self.paste(text)
        self.press(Keys.ENTER, holding=Keys.CONTROL)
        self.until(lambda: self.browser.current_url != before and any(self.texts(".target")))

    def open(self, path):
        self.browser.find_element("id", "file").send_keys(str(path))
        self.until(lambda: any(self.texts(".target")))

    def type(self, row, text):
        self.find(f"[data-row='{row}'] .target").click()
        self.press("a", holding=Keys.CONTROL)
        self.press(text or Keys.DELETE)

    def save(self, row, text):
        self.type(row, text)
        self.press(Keys.ENTER)

    def teach(self, row, text):
        self.type(row, text)
        self.press(Keys.ENTER, holding=Keys.CONTROL)
        self.shows(f"[data-row='{row}'] .state", "Taught")
