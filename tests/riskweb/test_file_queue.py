"""The embedded set-up's queue of files."""

from queue import Empty

import pytest
from kombu import Connection

from riskweb.jobs import file_queue


def test_a_worker_never_finds_a_message_that_is_still_being_written(tmp_path, monkeypatch):
    folders = dict.fromkeys(("data_folder_in", "data_folder_out", "control_folder"), str(tmp_path))
    channel = Connection(transport=file_queue.Transport, transport_options=folders).channel()
    write_text = file_queue.Path.write_text
    looks = []

    def write_slowly(path, text, **options):
        path.touch()
        with pytest.raises(Empty):
            channel._get("jobs")
        looks.append(path)
        write_text(path, text, **options)

    monkeypatch.setattr(file_queue.Path, "write_text", write_slowly)
    channel._put("jobs", {"job": 1})
    assert looks
    assert channel._get("jobs") == {"job": 1}
