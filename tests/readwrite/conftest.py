import pytest

import tnx_crosswalk as cw


@pytest.fixture
def read(tmp_path):
    """Read some text or bytes as a file."""

    def read(content, name="data.txt", **options):
        (tmp_path / name).write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return cw.read_complex(tmp_path / name, **options)

    return read
