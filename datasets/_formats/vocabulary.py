"""Labels that have a known meaning. Whole labels match, whatever their case and punctuation."""

import functools
import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from structstab.datasets._formats.sheet import Mask, Texts


@functools.lru_cache(maxsize=1 << 16)
def word(label: str) -> str:
    """The letters and digits of a label, so that "Host plant" is "host_plant" is "hostPlant"."""
    return re.sub(r"[\W_]", "", label.casefold())


def tokens(label: str) -> list[str]:
    """The words of a label, in lower case."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label).casefold())


def words(text: str) -> frozenset[str]:
    return frozenset(word(label) for label in text.split(","))


def among(cells: Texts, labels: frozenset[str]) -> Mask:
    """Which cells hold one of these labels."""
    codes, texts = pd.factorize(cells)
    return np.isin(codes, [k for k, text in enumerate(texts) if word(text) in labels])


TOTALS = words(
    "total, totals, sum, sums, grand total, subtotal, row total, row totals, column total, "
    "column totals, row sum, row sums, column sum, column sums, col sums"
)
MARGINS = TOTALS | words(
    "num. of hosts sampled, number of hosts sampled, number of flowers, abundance, "
    "frequency of occurrences, frequency of occurrence, number of droppings analysed"
)
# Single words that make a label doubtful.
SUMMARY_WORDS = words(
    "total, totals, subtotal, sum, mean, average, richness, abundance, sampled, effort, number"
)
NEGATIVES = words("no, absent")
RESOURCES: frozenset[str] = words(
    "resource, resources, resource species, resource name, resource taxon, plant, plants, "
    "plant species, plant sp, plant name, plant taxon, host, hosts, host species, host name, "
    "host plant, food plant, prey, prey species, lower, lower taxon, lower level, "
    "targetTaxonName"
)
CONSUMERS: frozenset[str] = words(
    "consumer, consumers, consumer species, consumer name, consumer taxon, herbivore, herbivores, "
    "herbivore species, herbivore sp, herbivore name, herbivore taxon, insect, insect species, "
    "caterpillar, animal, animal species, pollinator, pollinator species, visitor, parasite, "
    "parasite species, parasitoid, predator, predator species, higher, higher taxon, "
    "higher level, sourceTaxonName"
)
WEIGHTS: frozenset[str] = words(
    "weight, count, counts, n, number, abundance, frequency, freq, individuals, visits, value, "
    "interactions, strength, interaction strength, total"
)
PRESENCE: frozenset[str] = words("present, presence, cover, stems, density, basal area")
SPECIES: frozenset[str] = words("species, sp, spp, name, names, taxon, taxa")
REMARKS = words("note, notes, comment, comments, remark, remarks, observer, collector")
ACCEPTED = words("accepted, accepted name, correct, correct name, valid name, use instead, to")
ROW_NUMBERS = words("id, no, row, index, record, unnamed: 0")
# Columns that say where or when, and so are not species even when they hold numbers.
FIELDS = words(
    "plot, subplot, site, transect, quadrat, block, replicate, rep, sample, treatment, stage, "
    "succession, habitat, locality, location, region, year, month, week, day, date, season, "
    "census, latitude, longitude, lat, lon, elevation, altitude, web, web id, network, community"
)
# What the cell above the row names tends to say.
CORNERS = (
    RESOURCES | CONSUMERS | ROW_NUMBERS | FIELDS | SPECIES | words("label, rownames, source, from")
)
CORNERS |= {name + code for name in CORNERS for code in ("id", "code", "no", "number")}
# Sheets and files that sit beside webs and are not webs.
ASIDES = words("readme, read me, license, licence, notes, metadata, references, citation, legend")

GENUS = words("genus, gen, genera, genero, género, genre, gattung")
EPITHETS = words("species, sp, spp, spec, epithet, specific epithet, species epithet")
NAME_WORDS = EPITHETS | words("specific, name, taxon, scientific, latin, of")


def name_headings(roles: frozenset[str]) -> tuple[frozenset[str], frozenset[str]]:
    """Other headings for the names of plants or the like: of species, and then of genera."""
    owners = {role.removesuffix("name") for role in roles}
    species = EPITHETS | words("species name, scientific name, latin name, name, taxon")
    first, second = (
        frozenset(text for owner in owners for r in ranks for text in (owner + r, r + owner))
        for ranks in (species, words("genus, genus name"))
    )
    return first, second


_ACTING = re.compile(
    r"comp|compet(?:itor|ing)|neighbou?r|background|resident|source|from|donor|actor|effectof"
)
_AFFECTED = re.compile(r"focal|target|recipient|receiver|affected|phytometer|invader|on|to")


def in_web(token: str) -> int:
    """1 for a word of the side that belongs in rows, -1 for one of the other side, or else 0."""
    return (token in RESOURCES) - (token in CONSUMERS)


def in_matrix(token: str) -> int:
    return bool(_AFFECTED.fullmatch(token)) - bool(_ACTING.fullmatch(token))


def sides_named(text: str, sign: Callable[[str], int]) -> list[int]:
    """The sides that a text names, in the order in which they first come."""
    text = re.sub(r"(?i)(?:effect|impact|influence)s?[\W_]*(?:of|by)(?![a-z])", " effectof ", text)
    found = (sign(token) or sign(token.removesuffix("s")) for token in tokens(text))
    return list(dict.fromkeys(filter(None, found)))


def names_a_side(label: str) -> bool:
    """Whether a label says that it heads the rows or the columns of a web or a matrix."""
    return bool(sides_named(label, in_web) or sides_named(label, in_matrix))
