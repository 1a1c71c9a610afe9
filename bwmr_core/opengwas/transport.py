"""HTTP, through the system's proxies and with its certificates."""

import ssl
from typing import Any

import requests
import truststore
from requests.adapters import HTTPAdapter
from urllib3.exceptions import HTTPError, ReadTimeoutError

_PIECE_BYTES = 1 << 16


class Failure(Exception):
    """Its text follows the service's name. It holds nothing of the request."""


class _SystemCertificates(HTTPAdapter):
    """A hospital's or a company's proxy is often trusted by the system alone."""

    def init_poolmanager(self, *arguments: Any, **options: Any) -> None:
        context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        super().init_poolmanager(*arguments, ssl_context=context, **options)

    def proxy_manager_for(self, proxy: str, **options: Any) -> Any:
        context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        return super().proxy_manager_for(proxy, ssl_context=context, **options)


def send(
    address: str,
    body: dict[str, Any] | None,
    headers: dict[str, str],
    token: str,
    seconds: tuple[float, float],
    most_bytes: int,
) -> tuple[int, str, bytes]:
    """The status, the Retry-After header and the content."""

    # As `auth`, or else an entry in .netrc would replace it.
    def signed(request: requests.PreparedRequest) -> requests.PreparedRequest:
        request.headers["Authorization"] = f"Bearer {token}"
        return request

    reply, content = None, bytearray()
    try:
        with requests.Session() as session:
            session.mount("https://", _SystemCertificates())
            # A redirect could lead the token and the SNPs to another host.
            reply = session.request(
                "GET" if body is None else "POST",
                address,
                json=body,
                headers=headers,
                auth=signed,
                timeout=seconds,
                allow_redirects=False,
                stream=True,
            )
            for piece in reply.iter_content(_PIECE_BYTES):
                content += piece
                if len(content) > most_bytes:
                    raise Failure(f"sent over the limit of {most_bytes // 10**6} MB. Ask for less.")
            return reply.status_code, reply.headers.get("Retry-After", ""), bytes(content)
    except (OSError, ValueError, HTTPError) as error:
        raise Failure(_explained(error, has_begun=reply is not None)) from None


def _explained(error: Exception, *, has_begun: bool) -> str:
    if isinstance(error, requests.ReadTimeout) or any(
        isinstance(a, ReadTimeoutError) for a in error.args
    ):
        return "took too long to answer. Try again in a few minutes."
    if has_begun:
        return "began to answer, but the reply was cut off. Check your connection, and try again."
    if isinstance(error, requests.exceptions.SSLError):
        return (
            "has a certificate that this computer does not trust. If your network has a proxy, ask "
            "for its certificate to be installed."
        )
    if isinstance(error, requests.exceptions.ProxyError):
        return "cannot be reached through your proxy. Check the proxy's settings, and try again."
    if isinstance(error, ValueError):
        return "has no valid address. Correct BWMR_OPENGWAS_URL, or unset it."
    return "cannot be reached. Check your network connection, and try again."
