"""Make throw-away certificates for rasta-tls.toml: `python examples/rasta_certificates.py [FOLDER]`."""

import datetime
import os
import sys
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec


def make_certificates(folder: Path, days: int = 365) -> None:
    """Write ca.pem, and a .pem and a .key for both `interlocking` and `tds`. The CA's key is not kept."""
    folder.mkdir(parents=True, exist_ok=True)
    ca_key = ec.generate_private_key(ec.SECP256R1())
    now = datetime.datetime.now(datetime.UTC)
    for name in ("ca", "interlocking", "tds"):
        is_ca = name == "ca"
        key = ca_key if is_ca else ec.generate_private_key(ec.SECP256R1())
        certificate = (
            x509.CertificateBuilder()
            .subject_name(x509.Name.from_rfc4514_string(f"CN={name}"))
            .issuer_name(x509.Name.from_rfc4514_string("CN=ca"))
            .public_key(key.public_key())
            .serial_number(x509.random_serial_number())
            .not_valid_before(now - datetime.timedelta(days=2))
            .not_valid_after(now + datetime.timedelta(days=days))
            .add_extension(x509.BasicConstraints(ca=is_ca, path_length=None), critical=True)
            .add_extension(x509.SubjectAlternativeName([x509.DNSName(f"{name}.example")]), critical=False)
            .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
            .add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(ca_key.public_key()), False)
            .sign(ca_key, hashes.SHA256())
        )
        _create(folder / f"{name}.pem", certificate.public_bytes(serialization.Encoding.PEM), 0o644)
        if not is_ca:
            form = (serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8)
            _create(folder / f"{name}.key", key.private_bytes(*form, serialization.NoEncryption()), 0o600)


def _create(path: Path, data: bytes, mode: int) -> None:
    with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb") as file:
        file.write(data)


if __name__ == "__main__":
    target = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "rasta-certificates"
    if any(target.glob("*.pem")) or any(target.glob("*.key")):
        sys.exit(f"{target} already holds certificates; remove them first")
    make_certificates(target)
    (target / ".gitignore").write_text("*\n")
    print(f"wrote {target}")
