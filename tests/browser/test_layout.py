from itertools import product

from playwright.sync_api import expect

from tests.browser.steps import check_layout

PAGES = {
    "investor": [
        "/",
        "/funds/015008/",
        "/funds/040038/",
        "/sign-in/",
        "/portal/",
        "/portal/orders/",
        "/portal/purchase/",
        "/portal/redeem/",
    ],
    "operator": ["/console/", "/console/?day=2025-05-13", "/console/runs/", "/console/navs/"],
}


def test_every_page_fits_a_phone_and_a_desk_in_both_languages(visit):
    for (role, paths), english in product(PAGES.items(), (False, True)):
        page = visit(role, english=english)
        for path in paths:
            page.goto(path)
            for width in (390, 1280):
                page.set_viewport_size({"width": width, "height": 900})
                if path.startswith("/funds/"):
                    expect(page.locator(".chart .js-line").first).to_be_visible()
                check_layout(page)
        page.close()
