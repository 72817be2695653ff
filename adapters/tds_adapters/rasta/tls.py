"""TLS with a certificate at both ends. Messages name the profile's key, never the file."""

import os
import ssl

from tds_core.errors import UsageError
from tds_core.profile.rasta import Side, Tls

_TABLE = "sci.rasta.tls"


def make_context(tls: Tls, side: Side, *, is_client: bool) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT if is_client else ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    context.check_hostname = is_client and side == "interlocking" and tls.tds_name is not None
    context.verify_mode = ssl.CERT_REQUIRED
    names = ("ca", f"{side}_certificate", f"{side}_key")
    ca, certificate, key = files = [getattr(tls, name) for name in names]
    for name, path in zip(names, files, strict=True):
        if path is None:
            raise UsageError(f"{_TABLE}.{name}: missing")
        if not os.path.isfile(path) or not os.access(path, os.R_OK):
            raise UsageError(f"{_TABLE}.{name}: no such file, or no right to read it")
    try:
        context.load_verify_locations(ca)
    except OSError:
        raise UsageError(f"{_TABLE}.ca: the file holds no certificate in PEM form") from None
    try:
        # Without a password function OpenSSL would ask at the terminal, and wait for ever in CI.
        context.load_cert_chain(certificate, key, lambda: _password(tls))
    except OSError as error:
        mismatch = getattr(error, "reason", None) == "KEY_VALUES_MISMATCH"
        cause = "do not belong together" if mismatch else "must be in PEM form, and any password right"
        raise UsageError(f"{_TABLE}: {names[1]} and {names[2]} {cause}") from None
    return context


def refusal(error: OSError, side: Side) -> str | None:
    """Returns the reason if one end has refused the other, in which case trying again is useless."""
    if isinstance(error, ssl.SSLCertVerificationError):
        key = "tds_name" if "mismatch" in error.verify_message else "ca"
        return f"the peer's certificate is not trusted: {error.verify_message.rstrip('.')} ({_TABLE}.{key})"
    if not isinstance(error, ssl.SSLError) or not getattr(error, "reason", None) or "EOF" in error.reason:
        return None
    words = error.reason.lower().replace("_", " ")
    if "alert" in words and any(word in words for word in ("certificate", "unknown ca", "decrypt error")):
        return f"the peer does not trust our certificate: {words} ({_TABLE}.{side}_certificate)"
    return f"TLS failed: {words} (sci.rasta.transport)"


def _password(tls: Tls) -> str:
    password = os.environ.get(tls.key_password_env or "")
    if password is None:
        raise UsageError(
            f"{_TABLE}.key_password_env: the key is encrypted; name a variable with its password"
        )
    return password
