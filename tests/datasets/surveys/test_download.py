import hashlib
import http.server
import json
import threading
import time

import pytest

import structstab as ss
from structstab.datasets._surveys.download import Dataset

FILES = {
    "1_early_2020.txt": b"\ta\tb\np\t1\t0\nq\t1\t1\n",
    "2_early_2020.txt": b"\tb\tc\np\t1\t1\nq\t0\t1\n",
}


@pytest.fixture
def server(monkeypatch, tmp_path):
    """A loopback server, which the package is pointed at. `faults` spoils chosen files.

    A list of faults is used up, one for each request.
    """

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            name = self.path.lstrip("/")
            served.requests.append(name)
            body, fault = served.files[name], served.faults.get(name)
            if isinstance(fault, list):
                fault = fault.pop(0) if fault else None
            if fault == "dropped":
                return
            self.send_response(404 if fault == "missing" else fault if type(fault) is int else 200)
            if fault == 429:
                self.send_header("Retry-After", served.retry_after)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write({"corrupt": body[::-1], "interrupted": body[:5]}.get(fault, body))

        def log_message(self, *_):
            pass

    served = http.server.HTTPServer(("127.0.0.1", 0), Handler)
    served.files, served.faults, served.requests = FILES, {}, []
    served.pauses = []
    monkeypatch.setattr(time, "sleep", served.pauses.append)
    threading.Thread(target=served.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setenv("STRUCTSTAB_CHAMELA_URL", f"http://127.0.0.1:{served.server_port}")
    monkeypatch.setenv("STRUCTSTAB_DATA_DIR", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield served
    served.shutdown()
    served.server_close()


@pytest.fixture
def small(monkeypatch):
    checksums = {name: hashlib.sha256(body).hexdigest() for name, body in FILES.items()}
    monkeypatch.setattr(Dataset, "checksums", lambda _: checksums)


def test_the_real_survey_passes_its_checksums(server, field_data):
    server.files = {p.name: p.read_bytes() for p in (field_data / "chamela" / "matrices").iterdir()}
    survey = ss.datasets.chamela()
    assert len(survey) == len(server.requests) == 88
    assert "Boege" in survey.credit


def test_files_are_fetched_once_and_again_only_if_damaged(server, small, cli, tmp_path):
    assert "0 of 2 files" in cli("datasets", "list").out
    fetched = cli("datasets", "fetch", "chamela")
    assert fetched.out.strip() == str(tmp_path / "chamela")
    assert "Boege" in fetched.err
    (tmp_path / "chamela" / "2_early_2020.txt").write_text("damaged")
    ranked = cli("rank", "--dataset", "chamela", "--format", "json")
    assert [row["pool_richness"] for row in json.loads(ranked.out)["communities"]] == [3, 3]
    assert "Boege" in ranked.err
    assert server.requests == [*FILES, "2_early_2020.txt"]


@pytest.mark.parametrize(
    ("fault", "message"),
    [("corrupt", "checksum"), ("interrupted", "interrupted"), ("missing", "404")],
)
def test_a_bad_download_is_discarded_and_can_be_resumed(server, small, tmp_path, fault, message):
    server.faults["2_early_2020.txt"] = fault
    with pytest.raises(ss.FileError, match=f"2_early_2020.txt.*{message}"):
        ss.datasets.chamela()
    assert [path.name for path in (tmp_path / "chamela").iterdir()] == ["1_early_2020.txt"]
    server.faults.clear()
    assert len(ss.datasets.chamela()) == 2
    assert server.requests.count("1_early_2020.txt") == 1


def test_offline_the_message_says_where_the_files_are(server, cli, tmp_path):
    server.shutdown()
    server.server_close()
    outcome = cli("rank", "--dataset", "chamela")
    assert outcome.code == 1
    assert "probable-combinations/tree/06d3e65" in outcome.err
    assert str(tmp_path / "chamela") in outcome.err
    assert not server.pauses


@pytest.mark.parametrize("fault", [408, 500, 502, 503, 504, "dropped", "interrupted"])
def test_a_passing_fault_is_tried_again(server, small, fault):
    server.faults["2_early_2020.txt"] = [fault, fault]
    assert len(ss.datasets.chamela()) == 2
    assert len(server.requests) == 4
    assert 0 < server.pauses[0] < server.pauses[1]


@pytest.mark.parametrize(("asked", "pause"), [("7", 7), ("86400", 30), ("tomorrow", 0.5)])
def test_the_server_may_ask_for_a_pause(server, small, asked, pause):
    server.faults["1_early_2020.txt"], server.retry_after = [429], asked
    ss.datasets.fetch("chamela")
    assert server.pauses == [pause]


@pytest.mark.parametrize(("status", "tries"), [(503, 4), (404, 1), (403, 1)])
def test_a_lasting_fault_is_given_up(server, small, status, tries):
    server.faults["1_early_2020.txt"] = status
    with pytest.raises(ss.FileError, match=f"status {status}"):
        ss.datasets.fetch("chamela")
    assert len(server.requests) == tries


@pytest.mark.parametrize("mark", [b"", b"\xef\xbb\xbf"])
def test_files_copied_on_windows_are_taken_as_they_are(server, small, write, cli, mark):
    copies = {name: mark + body.replace(b"\n", b"\r\n") for name, body in FILES.items()}
    paths = [write(body, f"chamela/{name}") for name, body in copies.items()]
    assert "2 of 2 files" in cli("datasets", "list").out
    assert ss.datasets.chamela().webs["1_early_2020"].to_numpy().tolist() == [[1, 0], [1, 1]]
    assert not server.requests
    assert [path.read_bytes() for path in paths] == list(copies.values())


def test_a_mirror_may_have_windows_line_endings(server, small):
    server.files = {name: body.replace(b"\n", b"\r\n") for name, body in FILES.items()}
    assert {p.name: p.read_bytes() for p in ss.datasets.fetch("chamela").iterdir()} == FILES


def test_a_changed_copy_that_cannot_be_replaced_is_named(server, small, write):
    write(FILES["1_early_2020.txt"].replace(b"0", b"5"), "chamela/1_early_2020.txt")
    server.faults["1_early_2020.txt"] = "missing"
    with pytest.raises(ss.FileError, match=r"1_early_2020.txt.*differs from the published"):
        ss.datasets.fetch("chamela")
