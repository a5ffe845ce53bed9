"""Trusting a hospital's own certificate authority, beside the public ones."""

import atexit
import os
import ssl
import tempfile
from pathlib import Path

import certifi
from django.core.exceptions import ImproperlyConfigured


def trust_also(authority: Path) -> None:
    """Make every TLS client of this process trust the certificates in this PEM file as well."""
    try:
        ssl.create_default_context(cafile=authority)
    except OSError as error:
        message = f"RISKWEB_CA_FILE is no readable PEM file of certificates: {authority} ({error})"
        raise ImproperlyConfigured(message) from error
    # Both variables below replace the usual certificates, so those go into the file too.
    usual = os.environ.get("REQUESTS_CA_BUNDLE") or certifi.where()
    handle, bundle = tempfile.mkstemp(prefix="riskweb-ca-", suffix=".pem")
    with os.fdopen(handle, "wb") as file:
        file.write(Path(usual).read_bytes() + b"\n" + authority.read_bytes())
    os.environ["REQUESTS_CA_BUNDLE"] = os.environ["SSL_CERT_FILE"] = bundle
    maker = os.getpid()

    @atexit.register
    def remove_bundle() -> None:
        # A forked process that ends must leave the file to the others.
        if os.getpid() == maker:
            Path(bundle).unlink(missing_ok=True)
