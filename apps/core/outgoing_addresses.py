"""Which addresses an outgoing request may reach."""

import socket
from collections.abc import Iterable
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network
from typing import NamedTuple

import requests
from urllib3.util import parse_url

_DEFAULT_PORTS = {"http": 80, "https": 443}
_NAT64 = IPv6Network("64:ff9b::/96")
_AZURE_HOST = IPv4Address("168.63.129.16")  # a public number that leads to a virtual machine's own host


class OutgoingError(requests.RequestException):
    """Its message is fit to show: it names a host at most. `temporary` says that trying again may help."""

    def __init__(self, message: str, *, temporary: bool = False, too_large: bool = False) -> None:
        super().__init__(message)
        self.message, self.temporary, self.too_large = message, temporary, too_large


class Origin(NamedTuple):
    scheme: str
    host: str
    port: int

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{self.scheme}://{host}" + (
            "" if self.port == _DEFAULT_PORTS[self.scheme] else f":{self.port}"
        )


def origin_of(url: str) -> Origin:
    """Also checks the form of an address, without looking anything up."""
    try:
        parts = parse_url(url)
    except ValueError:
        parts = None
    if not (parts and parts.host and parts.scheme and parts.scheme in _DEFAULT_PORTS):
        raise OutgoingError("The address must start with https:// and name a host.")
    if parts.auth is not None or "\\" in url.partition("?")[0]:
        raise OutgoingError("The address must not hold a user name, a password or a backslash.")
    return Origin(parts.scheme, parts.host.strip("[]"), parts.port or _DEFAULT_PORTS[parts.scheme])


def _unwrapped(address: str) -> IPv4Address | IPv6Address:
    """The IPv4 address that an IPv6 one stands for, if any."""
    number = ip_address(address)
    if isinstance(number, IPv4Address):
        return number
    if number in _NAT64:
        return IPv4Address(number.packed[-4:])
    return number.ipv4_mapped or number.sixtofour or number


def is_public(address: str) -> bool:
    number = _unwrapped(address)
    is_site_local = isinstance(number, IPv6Address) and number.is_site_local
    return number.is_global and not (
        number.is_multicast or number.is_reserved or is_site_local or number == _AZURE_HOST
    )


class AllowedHosts:
    """The entries of SREL_PRIVATE_HOSTS: names, addresses and networks."""

    def __init__(self, entries: Iterable[str]) -> None:
        self._names: set[str] = set()
        self._networks: list[IPv4Network | IPv6Network] = []
        for entry in map(str.strip, entries):
            try:
                self._networks.append(ip_network(entry.strip("[]"), strict=False))
            except ValueError:
                self._names.add(entry.lower().rstrip("."))

    def names(self, host: str) -> bool:
        return host.lower().rstrip(".") in self._names

    def check(self, origin: Origin, addresses: Iterable[str]) -> None:
        """Every address of the host must pass, since any of them may be the one that answers."""
        if self.names(origin.host):
            return
        for address in addresses:
            if any(_unwrapped(address) in network for network in self._networks):
                continue
            if not is_public(address):
                raise OutgoingError(
                    f"{origin.host} is a private address. An administrator can allow it in SREL_PRIVATE_HOSTS."
                )
            if origin.scheme == "http":
                raise OutgoingError(
                    f"Use https:// for {origin.host}. Plain HTTP is only for the hosts in SREL_PRIVATE_HOSTS."
                )

    def checked_addresses(self, origin: Origin) -> list[str]:
        try:
            found = socket.getaddrinfo(origin.host, origin.port, type=socket.SOCK_STREAM)
        except (OSError, UnicodeError):
            raise OutgoingError(f"No host named {origin.host} was found.", temporary=True) from None
        addresses = list(dict.fromkeys(str(entry[4][0]) for entry in found))
        self.check(origin, addresses)
        return addresses
