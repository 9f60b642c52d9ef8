"""Take docs/page.png from the running page. It needs the `test` extra, and Chromium.

python -m docs.make_page_picture
"""

from pathlib import Path

from tests.support.page import Served, chromium, field, plotted, settle, start

if __name__ == "__main__":
    with Served() as served, chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 945}, color_scheme="light")
        page.set_default_timeout(120_000)
        page.goto(served.address)
        start(page, "nfc-board")
        page.click("#pin")
        field(page, "winding.outer_width").fill("70")
        settle(page)
        page.wait_for_selector("#figures [data-low]")
        plotted(page)
        page.mouse.move(0, 0)
        page.screenshot(path=Path(__file__).with_name("page.png"))
