"""Published surveys, fetched once, checked against their checksums, and kept in a cache."""

import codecs
import functools
import hashlib
import os
import time
from dataclasses import dataclass
from importlib import resources
from pathlib import Path

from structstab._core import (
    FileError,
    InputError,
    Progress,
    WriteError,
    inform,
    listing,
    progress_bar,
    suggestion,
    user_path,
)
from structstab._storage import FilePath
from structstab._webs import Survey
from structstab.datasets._files import told
from structstab.datasets._formats import Dialect, Layout
from structstab.datasets._surveys.loading import load_survey

_CHAMELA = "lucaspdmedeiros/probable-combinations"
_CHAMELA_COMMIT = "06d3e65264161380f9d15f1b9bc2da93d3356909"
_TIMEOUT_SECONDS = 30
# The statuses of a server that is busy or briefly down, and the seconds before each new try.
_PASSING = frozenset([408, 425, 429, 500, 502, 503, 504])
_PAUSES = (0.5, 2.0, 5.0)
_LONGEST_PAUSE = 30.0


@dataclass(frozen=True)
class Dataset:
    name: str
    description: str
    credit: str
    page: str
    url: str
    names: str

    def checksums(self) -> dict[str, str]:
        text = (resources.files(__package__) / f"{self.name}.sha256").read_text()
        return {name: checksum for checksum, name in map(str.split, text.splitlines())}

    def folder(self, cache: FilePath | None = None) -> Path:
        import pooch

        if root := cache or os.environ.get("STRUCTSTAB_DATA_DIR"):
            return user_path(root) / self.name
        try:
            return Path(pooch.os_cache("structstab")).expanduser() / self.name
        except RuntimeError:
            raise FileError(
                "There is no home folder to keep datasets in. Set STRUCTSTAB_DATA_DIR to a folder."
            ) from None

    def missing(self, cache: FilePath | None = None) -> list[str]:
        """The files that the cache lacks, or holds in a damaged form."""
        folder = self.folder(cache)
        return [
            name
            for name, checksum in self.checksums().items()
            if not (folder / name).is_file()
            or _original((folder / name).read_bytes(), checksum) is None
        ]


def _original(data: bytes, checksum: str) -> bytes | None:
    """The published file, if this is it but for what Git or an editor does on another system."""
    plain = data.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")
    forms = (data, plain, plain.replace(b"\n", b"\r\n"))
    return next((form for form in forms if hashlib.sha256(form).hexdigest() == checksum), None)


DATASETS = {
    "chamela": Dataset(
        name="chamela",
        description="88 plant–caterpillar webs, Chamela-Cuixmala reserve, Mexico, 2007–2017",
        credit=(
            "Data collected by Karina Boege, Ek del-Val and colleagues, and published under the "
            "MIT licence with Medeiros, Boege, del-Val, Zaldívar-Riverón and Saavedra (2021), "
            "The American Naturalist 197: E17–E29, doi:10.1086/711663."
        ),
        page=f"https://github.com/{_CHAMELA}/tree/{_CHAMELA_COMMIT}/data/matrices",
        url=f"https://raw.githubusercontent.com/{_CHAMELA}/{_CHAMELA_COMMIT}/data/matrices",
        names="{plot}_{stage}_{year}",
    )
}


def find_dataset(name: str) -> Dataset:
    if name.lower() not in DATASETS:
        raise InputError(
            f"Unknown dataset {name!r}. The datasets are {listing(DATASETS)}."
            + suggestion(name, DATASETS)
        )
    return DATASETS[name.lower()]


def fetch(
    name: str,
    *,
    cache: FilePath | None = None,
    url: str | None = None,
    progress: Progress | None = None,
) -> Path:
    """Download whatever the cache lacks of a dataset, and return the folder of its files.

    Parameters
    ----------
    name
        The dataset: "chamela".
    cache
        Where datasets are kept. The default is the environment variable ``STRUCTSTAB_DATA_DIR``,
        or else the user's cache folder.
    url
        A mirror of the files. The default is ``STRUCTSTAB_CHAMELA_URL``, or else their source.
    progress
        True for a bar, or a function to call with the number of files fetched and their total.

    Returns
    -------
    pathlib.Path
        The folder, in which every file has passed its checksum.

    Examples
    --------
    >>> import structstab as ss
    >>> ss.datasets.fetch("chamela").name  # doctest: +SKIP
    'chamela'
    """
    import pooch

    dataset = find_dataset(name)
    folder, checksums, missing = dataset.folder(cache), dataset.checksums(), dataset.missing(cache)
    base = (url or os.environ.get(f"STRUCTSTAB_{dataset.name.upper()}_URL") or dataset.url).rstrip(
        "/"
    )
    logger = pooch.get_logger()
    disabled, logger.disabled = logger.disabled, True
    try:
        with progress_bar(progress, "Downloading") as advance:
            for done, file in enumerate(missing, 1):
                downloader = functools.partial(_download, checksums[file])
                pooch.retrieve(
                    f"{base}/{file}", checksums[file], file, folder, downloader=downloader
                )
                if callable(advance):
                    advance(done, len(missing))
    except (OSError, ValueError) as error:
        damaged = (
            f"The copy in {folder} differs from the published one, and not in line endings alone. "
        )
        raise WriteError(
            f"Cannot download {file} from {base}: {_reason(error)}. "
            f"{damaged if (folder / file).is_file() else ''}Files already fetched are "
            f"kept, so trying again carries on. Without a connection, get the {len(checksums)} "
            f"files from {dataset.page} and put them in {folder}."
        ) from None
    finally:
        logger.disabled = disabled
    return folder


def _download(checksum: str, url: str, target: str, owner: object) -> None:
    """Fetch one file for Pooch, and try again after a fault that may pass."""
    import pooch

    for usual in (*_PAUSES, None):
        try:
            pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)(url, target, owner)
            break
        except OSError as error:
            if usual is None or (pause := _pause(error, usual)) is None:
                raise
            time.sleep(pause)
    if original := _original(Path(target).read_bytes(), checksum):
        Path(target).write_bytes(original)


def _pause(error: BaseException, usual: float) -> float | None:
    """The seconds to wait, or None where another try is of no use, as without a connection."""
    import http.client

    if (response := getattr(error, "response", None)) is not None:
        asked = response.headers.get("Retry-After", "")
        pause = min(float(asked), _LONGEST_PAUSE) if asked.isdecimal() else usual
        return pause if response.status_code in _PASSING else None
    if isinstance(
        error, ConnectionResetError | ConnectionAbortedError | http.client.IncompleteRead
    ):
        return usual
    return _pause(error.__context__, usual) if error.__context__ else None


def _reason(error: Exception) -> str:
    if not isinstance(error, OSError):
        return "its checksum is wrong, so it was discarded"
    if (response := getattr(error, "response", None)) is not None:
        return f"the server answered with status {response.status_code}"
    return error.strerror or "the connection failed or was interrupted"


def load_dataset(
    name: str, cache: FilePath | None, url: str | None, progress: Progress | None
) -> Survey:
    dataset = find_dataset(name)
    folder = fetch(name, cache=cache, url=url, progress=progress)
    files = [folder / file for file in dataset.checksums()]
    survey, overview = load_survey(
        files, Dialect(), Layout(), names=dataset.names, credit=dataset.credit
    )
    recorded = {"dataset": dataset.name}
    told(
        survey,
        name,
        survey.readings,
        recorded,
        notes=survey.notes,
        overview=overview,
        warning=False,
    )
    inform(dataset.credit)
    return survey


def chamela(
    *, cache: FilePath | None = None, url: str | None = None, progress: Progress | None = None
) -> Survey:
    """The 88 plant–caterpillar webs of Medeiros et al. (2021), with fields plot, stage and year.

    They are downloaded on first use. The data were collected by Karina Boege, Ek del-Val and
    colleagues, and `Survey.credit` says what to cite.

    Parameters
    ----------
    cache, url, progress
        As in `fetch`.

    Returns
    -------
    Survey
        Plants are in rows, and caterpillars in columns.

    References
    ----------
    Medeiros, Boege, del-Val, Zaldívar-Riverón and Saavedra (2021). The American Naturalist 197:
    E17–E29. doi:10.1086/711663

    Examples
    --------
    >>> import structstab as ss
    >>> len(ss.datasets.chamela())  # doctest: +SKIP
    88
    """
    return load_dataset("chamela", cache, url, progress)
