"""A saved result that is not whole is named as such."""

import copy
import json
import shutil
from pathlib import Path

import pytest

import structstab as ss
from structstab.assembly._models import MODELS

SAVED = Path(__file__).parents[2] / "saved"
UNUSED = ("files", "structstab_version")


def record_of(folder):
    return json.loads((folder / "run.json").read_text("utf-8"))


@pytest.mark.parametrize("name", [*MODELS, "sweep"])
def test_each_missing_or_mistyped_key_is_named(tmp_path, name):
    folder = shutil.copytree(SAVED / f"{name}-1", tmp_path / "run")
    whole = record_of(folder)
    keys = [(None, key) for key in whole if key not in UNUSED]
    keys += [
        (part, key) for part in ("design", "facts", "parameters") for key in whole.get(part, ())
    ]
    for part, key in keys:
        for missing in (True, False):
            record = copy.deepcopy(whole)
            entries = record[part] if part else record
            entries[key] = [[1.5]]
            if missing:
                del entries[key]
            (folder / "run.json").write_text(json.dumps(record))
            with pytest.raises(ss.InputError, match=f"damaged.*{key}"):
                ss.assembly.load(folder)


@pytest.mark.parametrize(
    "change",
    [{"model": "x"}, {"replicates": 0}, {"axes": [[]]}, {"axes": [[{"x": 1}]]}, {"seed": None}],
)
def test_a_damaged_design_neither_opens_nor_resumes(tmp_path, change):
    folder = shutil.copytree(SAVED / "sweep-1", tmp_path / "run")
    record = record_of(folder)
    record["design"] |= change
    (folder / "run.json").write_text(json.dumps(record))
    with pytest.raises(ss.InputError, match="damaged"):
        ss.assembly.load(folder)
    with pytest.raises(ss.InputError, match="damaged"):
        ss.assembly.sweep({"model": "stages"}, folder)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.filterwarnings("error::structstab.InputWarning")
def test_a_record_without_a_checksum_notices_another_runs_arrays(tmp_path, model):
    folder = shutil.copytree(SAVED / f"{model}-1", tmp_path / "run")
    getattr(ss.assembly, model)(**record_of(folder)["parameters"], seed=2).save(tmp_path / "other")
    shutil.copy(tmp_path / "other" / "arrays.npz", folder)
    with pytest.raises((ss.InputError, ss.InputWarning), match=r"arrays\.npz"):
        ss.assembly.load(folder)


def test_arrays_are_told_apart_even_if_their_measures_agree(tmp_path):
    runs = [ss.assembly.facilitation(richness=1, duration=5, pools=2, seed=k) for k in (1, 2)]
    assert runs[0].measures == runs[1].measures
    for run in runs:
        run.save(tmp_path / str(run.seed))
    shutil.copy(tmp_path / "2" / "arrays.npz", tmp_path / "1")
    with pytest.raises(ss.InputError, match="not the one that was saved"):
        ss.assembly.load(tmp_path / "1")
    record = record_of(tmp_path / "1")
    del record["checksums"]
    (tmp_path / "1" / "run.json").write_text(json.dumps(record))
    with pytest.warns(ss.InputWarning, match="another run's"):
        ss.assembly.load(tmp_path / "1")


def test_a_record_that_notepad_saved_opens(tmp_path):
    folder = shutil.copytree(SAVED / "stages-1", tmp_path / "run")
    (folder / "run.json").write_text(json.dumps(record_of(folder)), encoding="utf-8-sig")
    assert ss.assembly.load(folder).seed == 1
