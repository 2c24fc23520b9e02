"""``python -m tnx_crosswalk``."""

from tnx_crosswalk.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
