#!/usr/bin/env python
from riskweb.cli import main

if __name__ == "__main__":
    main()
