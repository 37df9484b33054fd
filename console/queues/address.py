"""Where the broker is, and who logs in."""

import re
from dataclasses import dataclass, field
from urllib.parse import unquote, urlsplit

FORM = "stomp://[USER:PASSWORD@]HOST:PORT"


class BadAddress(Exception):
    """Its text never quotes the address, which may hold a password in any place."""


@dataclass(frozen=True)
class BrokerAddress:
    host: str
    port: int
    is_tls: bool = False
    user: str = ""
    password: str = field(default="", repr=False)

    @classmethod
    def parse(cls, url: str) -> "BrokerAddress":
        wrong = BadAddress(
            f"The broker's address must read {FORM}, or stomp+ssl:// for TLS, with any sign in the password "
            "percent-encoded."
        )
        try:
            parts = urlsplit(url.strip())
            host, port = (parts.hostname or "").encode("idna").decode(), parts.port
            user, password = (unquote(each or "", errors="strict") for each in (parts.username, parts.password))
        except ValueError:
            raise wrong from None
        has_more = parts.path.strip("/") or parts.query or parts.fragment
        if parts.scheme not in ("stomp", "stomp+ssl") or not (host and port) or has_more:
            raise wrong
        if not (user + password).isprintable():
            raise BadAddress("The broker's user and password cannot hold a line break or another control character.")
        return cls(host, port, parts.scheme == "stomp+ssl", user, password)

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"stomp{'+ssl' if self.is_tls else ''}://{host}:{self.port}"

    def without_password(self, text: str) -> str:
        """For the broker's own words."""
        return text.replace(self.password, "…") if self.password else text


def without_logins(text: str) -> str:
    """For a complaint that quotes the command line."""
    return re.sub(r"(?is)(stomp[+\w]*:/*|://).*@", r"\1…@", text)
