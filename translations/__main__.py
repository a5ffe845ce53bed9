"""Bring the catalogues up to the code, compile them, and list what is still to translate.

    python -m translations            writes the .po and .mo files
    python -m translations --check    writes nothing

Either exits with 1 if a translation is missing or does not match its English.
"""

import argparse
import sys

from translations.catalogues import DOMAINS, LOCALES, as_files, faults, merged


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="also fail on an outdated file")
    only_checks = parser.parse_args().check
    found: list[str] = []
    for domain, find_texts in DOMAINS.items():
        sources = list(find_texts())
        for locale in LOCALES:
            catalogue = merged(locale, domain, sources)
            found += faults(catalogue)
            for path, content in as_files(catalogue, domain).items():
                if not only_checks:
                    path.write_bytes(content)
                elif path.read_bytes() != content:
                    found.append(f"{locale}: {path.name} is outdated; run `tasks.py translate`")
    if found:
        sys.exit("\n".join(found))


main()
