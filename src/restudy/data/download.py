"""Downloads one file, and says in plain words why it could not."""

import gzip
import shutil
import time
import zlib
from pathlib import Path
from urllib.parse import urlsplit

import requests
import urllib3

from restudy.base.errors import StudyError
from restudy.base.files import replacing, sha256

CONNECT_SECONDS, READ_SECONDS = 3, 30
# The waits before each further attempt, and the longest that a server may ask for.
WAITS, LONGEST_WAIT = (0.5, 2.0), 10.0
_PASSING = (408, 429, 500, 502, 503, 504)


class DownloadError(Exception):
    """`wait` is given when another attempt may succeed. With `host_is_down`, no other file there is worth trying."""

    def __init__(self, reason: str, wait: float | None = None, host_is_down: bool = False) -> None:
        super().__init__(reason)
        self.wait, self.host_is_down = wait, host_is_down


def download(url: str, checksum: str, target: Path) -> None:
    for wait in (*WAITS, None):
        try:
            with replacing(target) as temporary:
                return _verify(url, checksum, temporary, _transfer(url, temporary))
        except DownloadError as error:
            if wait is None or error.wait is None:
                raise
            time.sleep(min(max(wait, error.wait), LONGEST_WAIT))
    return None


def _transfer(url: str, target: Path) -> bool:
    """Saves the bytes as they are sent. Returns whether the server calls them compressed."""
    host, timeout = urlsplit(url).netloc, (CONNECT_SECONDS, READ_SECONDS)
    try:
        with requests.get(url, stream=True, timeout=timeout, headers={"Accept-Encoding": "gzip"}) as response:
            if not response.ok:
                asked = response.headers.get("Retry-After", "")
                wait = float(asked if asked.isdecimal() else 0) if response.status_code in _PASSING else None
                raise DownloadError(f"{host} answered {response.status_code}", wait)
            with target.open("wb") as stream:
                stream.writelines(response.raw.stream(1 << 20, decode_content=False))
            return "gzip" in response.headers.get("Content-Encoding", "").lower()
    except requests.exceptions.SSLError as error:
        if "CERTIFICATE" not in str(error).upper():
            raise DownloadError(f"no secure connection could be made with {host}") from None
        raise DownloadError(
            f"the certificate of {host} is not trusted; REQUESTS_CA_BUNDLE names more authorities"
        ) from None
    except requests.TooManyRedirects:
        raise DownloadError(f"{host} redirects in a loop") from None
    except requests.exceptions.ProxyError:
        raise DownloadError(f"the proxy does not let {host} be reached", host_is_down=True) from None
    except requests.ReadTimeout:
        raise DownloadError(f"{host} did not answer within {READ_SECONDS} seconds") from None
    except urllib3.exceptions.HTTPError:
        raise DownloadError(f"the transfer from {host} was cut short", wait=0) from None
    except requests.RequestException as error:
        if any(isinstance(cause, urllib3.exceptions.ProtocolError) for cause in error.args):
            raise DownloadError(f"the transfer from {host} was cut short", wait=0) from None
        raise DownloadError(f"{host} cannot be reached", host_is_down=True) from None


def _verify(url: str, checksum: str, file: Path, compressed: bool) -> None:
    """Servers send both a .gz file and a file that they compressed on the way as gzip. The checksum tells which."""
    if compressed and sha256(file) != checksum:
        try:
            with replacing(file) as plain, gzip.open(file) as packed, plain.open("wb") as stream:
                shutil.copyfileobj(packed, stream)
        except (EOFError, gzip.BadGzipFile, zlib.error):
            raise DownloadError(f"the transfer from {urlsplit(url).netloc} was damaged", wait=0) from None
    if (received := sha256(file)) != checksum:
        mismatch = f"the download has the checksum {received}, not the study's {checksum}"
        raise StudyError(f"{url}: {mismatch}. It was not kept. Check `url` and `sha256`.")
