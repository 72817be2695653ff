"""The certificates, keys and password that a `[diagnostics]` table names."""

import os
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives import serialization as coding
from cryptography.hazmat.primitives.asymmetric.rsa import RSAPrivateKey

from tds_core.errors import UsageError
from tds_core.profile.diagnostics import Diagnostics
from tds_core.text import printable

LARGEST_FILE = 1 << 20
PEM = b"-----BEGIN"


class Credentials:
    """Loads the files. Each method takes the profile's key, and raises `UsageError` for what
    cannot be used.
    """

    def __init__(self, settings: Diagnostics, folder: Path) -> None:
        self._settings = settings
        self._folder = folder

    def password(self) -> str | None:
        variable = self._settings.password_env
        if variable is not None and not os.environ.get(variable):
            raise self._problem("password_env", "is not set in the environment")
        return None if variable is None else os.environ[variable]

    def certificate(self, key: str) -> bytes:
        """Returns the certificate as DER."""
        return self._certificate(key).public_bytes(coding.Encoding.DER)

    def fingerprint(self, key: str) -> str:
        return self._certificate(key).fingerprint(hashes.SHA256()).hex()

    def application_uri(self, key: str) -> str:
        """Returns the URI in the certificate, which OPC UA requires an application to give."""
        for extension in self._certificate(key).extensions:
            if isinstance(extension.value, x509.SubjectAlternativeName):
                for uri in extension.value.get_values_for_type(x509.UniformResourceIdentifier):
                    return uri
        raise self._problem(key, "has no URI among its subject alternative names, which OPC UA needs")

    def private_key(self, key: str, certificate_key: str) -> bytes:
        """Returns the key as DER."""
        content = self._content(key)
        try:
            found = (coding.load_pem_private_key if PEM in content else coding.load_der_private_key)(
                content, None
            )
        except (ValueError, TypeError, UnsupportedAlgorithm):
            found = None
        if not isinstance(found, RSAPrivateKey):
            raise self._problem(key, "is no unencrypted RSA key in PEM or DER")
        if found.public_key() != self._certificate(certificate_key).public_key():
            raise self._problem(key, f"does not belong to diagnostics.{certificate_key}")
        return found.private_bytes(coding.Encoding.DER, coding.PrivateFormat.PKCS8, coding.NoEncryption())

    def _certificate(self, key: str) -> x509.Certificate:
        content = self._content(key)
        try:
            return (x509.load_pem_x509_certificate if PEM in content else x509.load_der_x509_certificate)(
                content
            )
        except ValueError:
            raise self._problem(key, "is no certificate in PEM or DER") from None

    def _content(self, key: str) -> bytes:
        name = getattr(self._settings, key)
        if name is None:
            raise UsageError(
                f"diagnostics.{key} is needed with security_policy {self._settings.security_policy}"
            )
        try:
            with (self._folder / name).open("rb") as file:
                content: bytes = file.read(LARGEST_FILE)
        except (OSError, ValueError) as error:
            raise self._problem(key, f"cannot be read: {getattr(error, 'strerror', error)}") from None
        if content[:2] in (b"\xff\xfe", b"\xfe\xff"):  # PEM text that a Windows shell has redirected
            return content.decode("utf-16", "replace").encode()
        return content.removeprefix(b"\xef\xbb\xbf")

    def _problem(self, key: str, what: str) -> UsageError:
        return UsageError(printable(f"diagnostics.{key}: {getattr(self._settings, key)} {what}"))
