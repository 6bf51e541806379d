"""A command of each form, and the files that they read.

As a script, it runs them with whichever structstab is imported, in the current folder, and prints
what each saves and what its JSON holds.
"""

import contextlib
import io
import json
import sys
from pathlib import Path

FILES = {
    "pool.csv": ",a,b,c\na,1,.5,.1\nb,.4,1,.2\nc,.1,.3,1\n",
    "other.csv": ",a,b,c\na,1,.2,.1\nb,.4,1,.5\nc,.1,.1,1\n",
    "beside.csv": ",a,b,c,r\na,1,.5,.1,1\nb,.4,1,.2,.9\nc,.1,.3,1,1\n",
    "growth.csv": "a,b,c\n1.2,1,0.8\n",
    "web.csv": ",w,x,y,z,total\np,1,1,0,0,2\nq,0,1,1,0,2\nr,1,0,1,1,3\n",
    "region.csv": ",u,v,w,x,y,z\np,1,0,1,1,0,0\nq,1,1,0,1,1,0\nr,0,1,1,0,1,1\n",
    "pairs.csv": "focal,competitor,alpha\na,a,1\na,b,.5\nb,a,.4\nb,b,1\n",
    "stack/one.csv": "1,.5\n.4,1\n",
    "stack/two.csv": "1,.2\n.4,1\n",
    "fits.csv": "site,draw,focal,competitor,alpha,r\n"
    + "".join(
        f"{site},{draw},{i},{j},{1 if i == j else alpha * draw},1\n"
        for site, alpha in (("wet", 0.2), ("dry", 0.4))
        for draw in (1, 2)
        for i in "xyz"
        for j in "xyz"
    ),
    "survey.csv": "plot,year,plant,herbivore\n"
    + "".join(
        f"{plot},{year},p{(k + plot * (k > 3)) % 3},h{(k * plot + year) % 7}\n"
        for plot in range(1, 5)
        for year in (2020, 2021)
        for k in range(6)
    ),
    "census.csv": "plot,plant\n" + "".join(f"{i},p{k}\n" for i in range(1, 5) for k in range(4)),
    "seeds.csv": "use,plot,focal,x,y,seeds\n"
    + "".join(
        f"{use},{plot},{focal},{plot % 3 * 2},{plot % 4},{90 // (1 + plot % 3 + plot % 4) + k}\n"
        for use in ("wet", "dry")
        for plot in range(12)
        for focal, k in (("x", plot * len(use) % 5), ("y", plot * ord(use[0]) % 7))
    ),
    "counts.csv": "day,x\n0,2\n2,14\n4,50\n6,91\n8,96\n10,102\n",
    "plots.csv": "x,y\n9.9,0\n10.4,0\n0,4.9\n0,5.3\n8,4.1\n7.5,3.8\n",
    "sweep.toml": 'model = "island"\nseed = 1\nparameters = { richness = 6, islands = 0 }\n'
    "grid = { shares = 1.0 }\n",
}
SURVEY = "rank survey.csv --by plot,year --samples 9 --seed 1"
COMMANDS = {
    "omega": "omega pool.csv --seed 1",
    "omega of pairs": "omega pairs.csv --seed 1",
    "domain of pairs": "domain pairs.csv --seed 1",
    "stability of pairs": "stability pairs.csv --seed 1",
    "omega of a web": "omega web.csv --web --scaling stability --seed 1",
    "omega of mutualists": "omega web.csv --mutualistic --tolerance 0.001 --seed 1",
    "grid": "omega web.csv --mutualistic --grid --trade-off 0.5 --tolerance 0.01 --seed 1",
    "stack": "omega stack --stack --seed 1",
    "domain": "domain beside.csv --overlap other.csv --constraints growth.csv --transitions 1 "
    "--seed 1",
    "stability": "stability pool.csv --growth growth.csv",
    "stability without K": "stability pool.csv --seed 1",
    "subsets": "subsets pool.csv --growth growth.csv --seed 1",
    "subsets of draws": "subsets fits.csv --by site --draws draw --seed 1",
    "invasions": "invasions beside.csv",
    "invasions by group": "invasions fits.csv --by site --where draw=1",
    "omega by group": "omega fits.csv --by site --draws draw --seed 1",
    "omega of each web": "omega survey.csv --web --by plot --seed 1",
    "domain by group": "domain fits.csv --by site --where draw=1 --seed 1",
    "stability by group": "stability fits.csv --by site --draws draw --seed 1",
    "invasions of draws": "invasions fits.csv --by site --draws draw",
    "prune": "prune web.csv --web",
    "rank in a matrix": "rank --matrix pool.csv --species a,b --seed 1",
    "rank in a region": "rank web.csv --pool-web region.csv --seed 1",
    "survey": f"{SURVEY} --pool-by year --group-by year --twins 19",
    "survey with a census": f"{SURVEY} --plants census.csv --twins 19",
    "shuffled survey": f"{SURVEY} --null links",
    "shuffled web": "rank web.csv --mutualistic --samples 9 --tolerance 0.001 --seed 1",
    "shuffled matrix": "rank --matrix pool.csv --null entries --samples 9 --seed 1",
    "sequential": "assemble sequential --max-equilibria 4 --initial-richness 3 --seed 1",
    "competition": "assemble competition --matrix pool.csv --environments 5 --seed 1",
    "ranked islands": "assemble island --richness 9 --connectance 0.1 --islands 1 --seed 1 --rank "
    "--samples 5 --every 9 --tolerance 0.01",
    "stages": "assemble stages --richness 12 --steps 5 --seed 1",
    "facilitation": "assemble facilitation --pools 2 --richness 3 --seed 1",
    "cooperation": "assemble cooperation --richness 5 --seed 1",
    "ranks of a saved run": "rank saved --samples 5 --every 3 --tolerance 0.01 --seed 1",
    "omega of a saved run": "omega saved --equilibrium 1 --tolerance 0.01 --seed 1",
    "stress": "stress saved --spread 0.1,0.5 --null shuffled --samples 3 --seed 1",
    "own pool": "assemble sequential --pool pool.csv --growth growth.csv --seed 1",
    "comparison": "compare survey.csv --by plot,year --between year --seed 1",
    "comparison of mutualists": "compare survey.csv --along plot --mutualistic --seed 1",
    "comparison of fits": "compare fits.csv --between site --draws draw --seed 1",
    "neighbours": "fit neighbours seeds.csv --by use --draws 50 --seed 1",
    "series": "fit series counts.csv --draws 50 --seed 1",
    "mixtures": "fit mixtures plots.csv --draws 50 --seed 1",
    "stress of a matrix": "stress beside.csv --spread 0.1,0.3 --seed 1",
    "stress of draws": "stress fits.csv --by site --draws draw --correlation 0.5 --seed 1",
    "stress of a web": "stress web.csv --web --seed 1",
    "removals": "removals web.csv --mutualistic --trade-off 0.5 --seed 1",
    "removals from each web": "removals survey.csv --by plot --seed 1",
    "sweep": "sweep sweep.toml --jobs 1",
    "reproduce": "reproduce gross2008",
}


def write_files():
    import structstab as ss

    Path("stack").mkdir()
    for name, text in FILES.items():
        Path(name).write_text(text)
    ss.assembly.sequential(max_equilibria=4, initial_richness=3, seed=1).save("saved")


def layout(folder, printed):
    """The files of a saved folder, the columns of its tables, and the keys of the JSON."""
    files = {path.name: [] for path in sorted(Path(folder).iterdir()) if path.name[0] != "."}
    for name in files:
        if name.endswith(".csv"):
            files[name] = Path(folder, name).read_text("utf-8-sig").partition("\n")[0].split(",")
    files["run.json"] = list(json.loads(Path(folder, "run.json").read_text("utf-8")))
    return files | {"--format json": list(json.loads(printed))}


if __name__ == "__main__":
    from structstab.cli import main

    write_files()
    lines = []
    for case, command in COMMANDS.items():
        with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
            main([*command.split(), "--format", "json", "--out", f"out/{case}"])
        lines.append(f"{json.dumps(case)}: {json.dumps(layout(f'out/{case}', out.getvalue()))}")
    sys.stdout.write("{\n" + ",\n".join(lines) + "\n}\n")
