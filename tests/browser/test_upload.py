from playwright.sync_api import expect

from tests.browser.conftest import assert_accessible


def test_a_long_file_is_checked_and_booked_by_itself_and_warned_of_the_second_time(log_in):
    page = log_in("alder-clerk")
    page.click("text=Upload a file")
    with page.expect_download() as download:
        page.get_by_label("CSV template for transfers of CME 010").click()
    header, example = download.value.path().read_bytes().splitlines(keepends=True)
    file = {"name": "many.csv", "mimeType": "text/csv", "buffer": header + example * 450}

    def upload():
        page.goto("/uploads/")
        page.set_input_files("[type=file]", file)
        page.click("text=Check the file")
        expect(page.get_by_text("Every row can be booked")).to_be_visible(timeout=60_000)

    upload()
    page.click("text=Book 450 rows")
    expect(page.get_by_text("Booked 450 of 450 rows")).to_be_visible(timeout=60_000)
    upload()
    expect(page.get_by_role("alert")).to_contain_text("booked before")
    assert_accessible(page)
