"""The profile's `[diagnostics]` table."""

import re
from typing import Literal, Self
from urllib.parse import urlsplit

from pydantic import Field, field_validator, model_validator

from tds_core.profile.table import Table

NODE = re.compile(r"nsu=(?P<namespace>.+?);(?P<identifier>i=\d{1,10}|[sgb]=.+)")


def endpoint(url: str) -> tuple[str, int]:
    """The host and port of an `opc.tcp://` address."""
    parts = urlsplit(url)
    if parts.scheme != "opc.tcp" or not parts.hostname or parts.port == 0:
        raise ValueError("expected opc.tcp://HOST:PORT, perhaps with a path")
    if "@" in parts.netloc:
        raise ValueError(
            "name the user under `user`, and the variable with the password under `password_env`"
        )
    return parts.hostname, parts.port or 4840


class Diagnostics(Table):
    link: str
    version: Literal["4.2", "4.0"]
    reverse_connect: str | None = None  # where the suite listens for the device to dial
    security_policy: Literal["None", "Basic256Sha256", "Aes128_Sha256_RsaOaep", "Aes256_Sha256_RsaPss"] = (
        "None"
    )
    security_mode: Literal["Sign", "SignAndEncrypt"] = "SignAndEncrypt"
    certificate: str | None = None
    private_key: str | None = Field(default=None, exclude=True)
    server_certificate: str | None = None
    server_private_key: str | None = Field(default=None, exclude=True)  # for `serve` alone
    user: str | None = None
    password_env: str | None = None
    timeout_ms: int = Field(default=10_000, ge=100, le=600_000)
    settle_ms: int = Field(default=2000, ge=0, le=60_000)
    points: dict[str, str] = Field(default_factory=dict)
    no_interface: tuple[str, ...] = ()  # classes and attributes that Eu.SDI-TDS.536 excuses

    @property
    def secured(self) -> bool:
        return self.security_policy != "None"

    @field_validator("link", "reverse_connect")
    @classmethod
    def _is_an_endpoint(cls, url: str) -> str:
        endpoint(url)
        return url

    @field_validator("points")
    @classmethod
    def _are_nodes(cls, points: dict[str, str]) -> dict[str, str]:
        for point, node in points.items():
            if not NODE.fullmatch(node):
                raise ValueError(
                    f'{point} needs a node such as "nsu=urn:vendor;i=7" or "nsu=urn:vendor;s=Head1"'
                )
        return points

    @model_validator(mode="after")
    def _credentials_are_whole(self) -> Self:
        needed = ("certificate", "private_key", "server_certificate")
        if self.secured and (missing := [key for key in needed if not getattr(self, key)]):
            raise ValueError(f"security_policy {self.security_policy} needs {', '.join(missing)}")
        unused = [
            key for key in ("security_mode", *needed, "server_private_key") if key in self.model_fields_set
        ]
        if unused and not self.secured:
            raise ValueError(f"{', '.join(unused)} would have no effect without a security_policy")
        if (self.user is None) != (self.password_env is None):
            raise ValueError("user and password_env go together")
        return self

    @model_validator(mode="after")
    def _excuses_only_physical_devices(self) -> Self:
        if not self.no_interface:
            return self
        from tds_core.catalogue.sdi import model

        excusable = model(self.version).physical_names()
        for name in self.no_interface:
            if name not in excusable:
                raise ValueError(f"no_interface takes {', '.join(excusable)}; not {name}")
        return self
