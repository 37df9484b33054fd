"""Reads pages and sends their forms as a browser would, without one."""

from urllib.parse import urlencode

import lxml.html
from django.test import Client

FORM = "application/x-www-form-urlencoded"


class Browser(Client):
    def __init__(self, user=None):
        super().__init__()
        if user:
            self.force_login(user)
            self.get("/session/")  # Starts the idle clock, as a real login does.

    def opens(self, address, **headers):
        return Page(self, self.get(address, follow=True, headers=headers))

    def download(self, address):
        response = self.get(address)
        assert response["Content-Disposition"].startswith("attachment")
        return response.getvalue()


class Page:
    def __init__(self, browser, response):
        assert response.status_code == 200
        self.browser, self.html = browser, response.content.decode()
        query = response.request["QUERY_STRING"]
        self.address = response.request["PATH_INFO"] + (f"?{query}" if query else "")
        self.tree = lxml.html.fromstring(self.html)

    def texts(self, selector):
        return [" ".join(each.text_content().split()) for each in self.tree.cssselect(selector)]

    def text(self, selector="main"):
        return " ".join(self.texts(selector))

    def value(self, name):
        return self.tree.cssselect(f"[name={name}]")[-1].value

    def follow(self, label):
        [link, *_] = [a for a in self.tree.cssselect("#main a, #content a") if a.text_content().strip() == label]
        target = link.get("href")
        return self.browser.opens(self.address.partition("?")[0] + target if target.startswith("?") else target)

    def press(self, label, /, **typed):
        """Fills in the form of the button so labelled, and sends it. Only inputs that the form has can be typed in."""
        buttons = self.tree.cssselect("form button:not([data-opens]), form [type=submit]")
        [button, *_] = [each for each in buttons if (each.text_content().strip() or each.get("value")) == label]
        return self.click(button, **typed)

    def click(self, button, /, **typed):
        form = form_of(button)
        linked = self.tree.cssselect(f"[form={form.get('id')}]") if form.get("id") else []
        assert set(typed) <= {each.name for each in [*form.inputs, *linked]}
        values = [pair for pair in form.form_values() if pair[0] not in typed]
        values += [(name, value) for name, value in typed.items() if value is not None]
        values += [(button.get("name"), button.get("value", ""))] if button.get("name") else []
        action = button.get("hx-post") or button.get("formaction") or form.get("hx-post") or form.action or self.address
        body = urlencode(values, doseq=True)
        if (button.get("formmethod") or form.method).upper() == "GET":
            return self.browser.opens(f"{action.partition('?')[0]}?{body}")
        return Page(self.browser, self.browser.post(action, body, FORM, follow=True))

    def types(self, form=None, /, **typed):
        """Changes inputs of the ticket or another form, and waits for its live preview. A list ticks those boxes."""
        form = self.tree.get_element_by_id("ticket") if form is None else form
        for name, value in typed.items():
            inputs = [each for each in form.inputs if each.name == name and "disabled" not in each.attrib]
            assert inputs, f"{self.address} has no input {name}"
            for each in inputs:
                if getattr(each, "checkable", False):
                    ticked = value if isinstance(value, list) else [value]
                    each.checked = value is True or each.get("value") in ticked
                else:
                    each.value = str(value)
        for asking in form.cssselect("[hx-post][hx-trigger*=input]"):
            self._swap_in(asking.get("hx-post"), form)
        return self

    def _swap_in(self, address, form):
        answer = self.browser.post(address, urlencode(form.form_values()), FORM, headers={"HX-Request": "true"})
        assert answer.status_code == 200
        for part in lxml.html.fromstring(f"<div>{answer.content.decode()}</div>").cssselect("[hx-swap-oob]"):
            assert part.attrib.pop("hx-swap-oob") == "true"
            if (old := self.tree.get_element_by_id(part.get("id"), None)) is not None:
                part.tail = old.tail
                old.getparent().replace(old, part)


def form_of(button):
    return next(button.iterancestors("form"))
