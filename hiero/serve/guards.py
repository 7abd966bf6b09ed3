"""Who may do what.

A program sends no `Origin`, and a browser does with all but plain reads. Another site can also
point its own name at this machine, so that its page seems to be ours. So the page's own routes
answer only under a name that no site can give: an address or localhost. With a key, any will do.
"""

import hmac
import ipaddress
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

import flask
from werkzeug.exceptions import BadRequest, Forbidden

from hiero.base.errors import HieroError


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    return host == "localhost" or bool((address := _address(host)) and address.is_loopback)


def _has_fixed_name() -> bool:
    try:
        host = urlsplit(f"//{flask.request.host}").hostname or ""
    except ValueError:
        return False
    return host == "localhost" or _address(host) is not None


def _is_from_other_site() -> bool:
    headers = flask.request.headers
    if "Origin" in headers:
        return headers["Origin"].partition("://")[2] != flask.request.host
    return headers.get("Sec-Fetch-Site", "same-origin") not in ("same-origin", "none")


@dataclass(frozen=True)
class Guards:
    api_key: str | None = None
    origins: Collection[str] = ()  # whose pages may translate; "*" is any

    def __post_init__(self) -> None:
        if self.api_key is not None and not (
            self.api_key.isascii()
            and self.api_key.isprintable()
            and self.api_key.strip() == self.api_key != ""
        ):
            raise HieroError("the API key must be ASCII text, without spaces at its ends")
        for origin in self.origins:
            if origin != "*" and not (
                origin.startswith(("http://", "https://")) and origin.count("/") == 2
            ):
                raise HieroError(
                    f"--allow-origin takes a site such as https://example.org, not {origin!r}"
                )

    def require_key(self, parameters: Mapping[str, Any] = {}) -> None:
        """Take the key from `api_key`, as LibreTranslate does, or from `Authorization`."""
        if self.api_key is None:
            return
        given = parameters.get("api_key") or flask.request.headers.get(
            "Authorization", ""
        ).removeprefix("Bearer ")
        if not given:
            raise BadRequest("this server needs an API key; give it as api_key")
        if not hmac.compare_digest(str(given).encode(errors="replace"), self.api_key.encode()):
            raise Forbidden("Invalid API key")

    def require_own_page(self) -> None:
        if _is_from_other_site() or not (self.api_key or _has_fixed_name()):
            raise Forbidden(
                "only this server's own page may teach it or see its jobs. Open that by its "
                "address or as localhost, or start the server with --api-key"
            )

    def require_own_page_or_program(self) -> None:
        if "Origin" in flask.request.headers or "Sec-Fetch-Site" in flask.request.headers:
            self.require_own_page()

    def share(self, response: flask.Response) -> flask.Response:
        """Let the pages of the allowed sites read an answer."""
        origin = flask.request.headers.get("Origin", "")
        if self.origins:
            response.vary.add("Origin")
        if origin and ("*" in self.origins or origin.lower() in map(str.lower, self.origins)):
            response.access_control_allow_origin = origin
            response.headers["Access-Control-Allow-Headers"] = "Authorization, Content-Type"
            response.headers["Access-Control-Allow-Methods"] = "GET, POST"
        return response
