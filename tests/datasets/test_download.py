import hashlib
import http.server
import json
import threading

import pytest

import structstab as ss
from structstab.datasets._download import Dataset

FILES = {
    "1_early_2020.txt": b"\ta\tb\np\t1\t0\nq\t1\t1\n",
    "2_early_2020.txt": b"\tb\tc\np\t1\t1\nq\t0\t1\n",
}


@pytest.fixture
def server(monkeypatch, tmp_path):
    """A loopback server, which the package is pointed at. `faults` spoils chosen files."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            name = self.path.lstrip("/")
            served.requests.append(name)
            body, fault = served.files[name], served.faults.get(name)
            self.send_response(404 if fault == "missing" else 200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write({"corrupt": body[::-1], "interrupted": body[:5]}.get(fault, body))

        def log_message(self, *_):
            pass

    served = http.server.HTTPServer(("127.0.0.1", 0), Handler)
    served.files, served.faults, served.requests = FILES, {}, []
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
