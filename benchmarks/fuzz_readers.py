"""Read mutated tables for some seconds, and report each crash and each slow case.

A case depends on its number alone, so ``--case N`` shows it again, with its traceback.
"""

import argparse
import csv
import faulthandler
import io
import itertools
import random
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path

from structstab import StructstabError
from structstab.datasets import read_matrix, read_survey, read_web

SLOW_SECONDS, HANG_SECONDS = 1, 60
NODES = "id,name\n1,Poa annua\n2,Zea sp\n3,Aphis sp\n4,Zale lunata\n"
# Each table, with the reader and the options that it needs as it stands.
TABLES = [
    ("plant,a,b,c|p,3,1,0|q,0,2,1|r,1,0,4", read_web, {}),
    (",No. of flowers,a,b,|p,9,3,1,4|q,8,1,2,3|r,7,1,1,2|,,5,4,9", read_web, {}),
    (
        ",,Genus,Aphis,Zale|,,Species,sp,lunata|Genus,Species,No.,1,2|Poa,annua,1,3,0|Zea,sp,2,1,2",
        read_web,
        {},
    ),
    ("plot,plant,herbivore,n|1,p,a,3|1,q,b,1|2,p,b,2|2,q,a,5", read_survey, {"by": "plot"}),
    (
        "plant_genus,plant_species,insect_genus,insect_species|Poa,sp,Apis,sp|Zea,sp,Zale,alba",
        read_web,
        {},
    ),
    ("sourceTaxonName,interactionTypeName,targetTaxonName|a,eats,p|q,eatenBy,b", read_web, {}),
    (
        "PLOT,MONTH,PLANT,a,b|1,May,p,2,|1,June,q,0,1|PLOT,MONTH,PLANT,a,b|2,May,p,1,4|,,,3,5",
        read_survey,
        {"resource": "plant", "by": "plot"},
    ),
    (
        "id,node_from,node_to,type,value|7,3,1,herbivory,2|8,4,2,herbivory,1",
        read_web,
        {"nodes": "nodes.csv"},
    ),
    (",a,b,c|a,1,.5,.1|b,.4,1,.2|c,.1,.3,1", read_matrix, {}),
    (",a,b,r|a,1,.5,1|b,.4,1,.8", read_matrix, {}),
    ("1,.5|.2,1", read_matrix, {}),
    ("source,target,weight|a,b,.4|b,a,.5", read_matrix, {}),
    ("focal,neighbour,alpha,se|a,a,1,.1|a,b,.5,.1|b,a,.2,.1|b,b,1,.1", read_matrix, {}),
]
WORDS = sorted({cell for text, _, _ in TABLES for cell in text.replace("|", ",").split(",")})
ODD = ["", "", " ", "NA", "#N/A", "#", "# x", "-1", "0", "001", "1e400", "1e308", "nan", "1,250"]
ODD += ["Total", "notes", "TRUE", "x", '"', "a\nb", "é", "²", "\0", "=", ".", "Poaceae", "y" * 3000]


def mutate(rows, rng):
    """Change a cell, a row, a column or the whole table."""
    if not any(rows):
        return [[rng.choice(WORDS)]]
    row = rng.choice([row for row in (rows[0], *rows) if row])
    i, j, cell = (
        rng.randrange(len(rows)),
        rng.randrange(len(row)),
        rng.choice(rng.choice([WORDS, ODD])),
    )
    match rng.randrange(14):
        case 0 | 1 | 2:
            row[j] = cell
        case 3:
            del row[j]
        case 4:
            row.insert(j, cell)
        case 5:
            del rows[i]
        case 6:
            rows.insert(i, list(row))
        case 7:
            rows.insert(i, [cell] * rng.choice([1, len(row)]))
        case 8:
            return [other[:j] + other[j + 1 :] for other in rows]
        case 9:
            return [other[: j + 1] + other[j:] for other in rows]
        case 10:
            return [rows[0], *([*other[:j], cell, *other[j + 1 :]] for other in rows[1:])]
        case 11:
            return [list(column) for column in itertools.zip_longest(*rows, fillvalue="")]
        case 12:
            return rows[: i + 1]
        case _:
            rng.shuffle(rng.choice([rows, row]))
    return rows


def some_options(reader, rows, rng):
    """Options that a reader takes, with values that mostly come from the table."""
    head, cell = (rng.choice([*itertools.chain(*part), "z"]) for part in (rows[:1], rows))
    choices = {
        "transpose": [True],
        "ignore": [head, cell, [head, cell]],
        "where": [f"{head}={cell}", f"{head}!={cell}", cell],
        "blank_names": ["drop", "fill"],
        "nodes": ["nodes.csv", "table.csv"],
        "labels": ["both", "rows", "columns", "none"],
        "skip": [0, 1, 3, 50],
        "decimal": [",", "."],
        "delimiter": [",", ";", "space"],
        "sheet": [1, "a"],
    }
    if reader is read_matrix:
        choices["diagonal"] = [0, 1]
    else:
        choices |= {name: [head, cell] for name in ("resource", "consumer", "weight")}
    if reader is read_survey:
        choices["by"] = [head, [head, cell]]
    return {
        name: rng.choice(choices[name])
        for name in rng.sample(list(choices), rng.choice([0, 0, 1, 1, 2]))
    }


def make_case(number):
    rng = random.Random(number)
    text, reader, options = rng.choice(TABLES)
    rows = [line.split(",") for line in text.split("|")]
    for _ in range(rng.choice([0, 1, 1, 2, 3, 6])):
        rows = mutate(rows, rng)
    if rng.random() < 0.3:
        reader, options = rng.choice([read_web, read_matrix, read_survey]), {}
    buffer = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(buffer, delimiter=rng.choice(",,,;\t "), quoting=quoting).writerows(rows)
    return buffer.getvalue(), reader, options | some_options(reader, rows, rng)


def read_case(number, folder):
    text, reader, options = make_case(number)
    (folder / "table.csv").write_bytes(text.encode())
    if "nodes" in options:
        options["nodes"] = folder / options["nodes"]
    reader(folder / "table.csv", **options)


def describe(number):
    text, reader, options = make_case(number)
    return f"case {number}: {reader.__name__}({text[:400]!r}, **{options!r:.200})"


def fuzz(seconds, first, folder):
    outcomes, places = Counter(), set()
    deadline = time.monotonic() + seconds
    for number in itertools.takewhile(
        lambda _: time.monotonic() < deadline, itertools.count(first)
    ):
        faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
        start = time.process_time()
        try:
            read_case(number, folder)
            outcomes["read"] += 1
        except StructstabError:
            outcomes["refused"] += 1
        except Exception as error:
            outcomes["crashed"] += 1
            frames = traceback.extract_tb(error.__traceback__)
            own = [
                f for f in frames if "site-packages" not in f.filename or "structstab" in f.filename
            ][-1]
            if (place := f"{own.filename}:{own.lineno}") not in places:
                places.add(place)
                print(f"{error!r:.200} at {place}\n  {describe(number)}", flush=True)
        if (spent := time.process_time() - start) > SLOW_SECONDS:
            outcomes["slow"] += 1
            print(f"{spent:.1f} s\n  {describe(number)}", flush=True)
    faulthandler.cancel_dump_traceback_later()
    print(
        ", ".join(f"{outcomes[name]:,} {name}" for name in ("read", "refused", "crashed", "slow"))
    )
    return bool(outcomes["crashed"] or outcomes["slow"])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seconds", type=float, nargs="?", default=60)
    parser.add_argument("--seed", type=int, default=0, help="each seed has cases of its own")
    parser.add_argument("--case", type=int, help="read this case alone")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "nodes.csv").write_text(NODES)
        if arguments.case is None:
            return fuzz(arguments.seconds, arguments.seed * 10**9, folder)
        print(describe(arguments.case))
        return read_case(arguments.case, folder)


if __name__ == "__main__":
    sys.exit(main())
