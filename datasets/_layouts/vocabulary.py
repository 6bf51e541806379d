"""Labels that have a known meaning. Whole labels match, whatever their case and punctuation."""

import functools
import re


@functools.lru_cache(maxsize=1 << 16)
def word(label: str) -> str:
    """The letters and digits of a label, so that "Host plant" is "host_plant" is "hostPlant"."""
    return re.sub(r"[\W_]", "", label.casefold())


def _words(text: str) -> frozenset[str]:
    return frozenset(word(label) for label in text.split(","))


TOTALS = _words(
    "total, totals, sum, sums, grand total, subtotal, row total, row totals, column total, "
    "column totals, row sum, row sums, column sum, column sums, col sums"
)
MARGINS = TOTALS | _words(
    "num. of hosts sampled, number of hosts sampled, number of flowers, abundance, "
    "frequency of occurrences, frequency of occurrence, number of droppings analysed"
)
# Single words that make a label doubtful, and what people write where there was no species.
SUMMARY_WORDS = _words(
    "total, totals, subtotal, sum, mean, average, richness, abundance, sampled, effort, number"
)
PLACEHOLDERS = frozenset(["none", "nothing", "absent", "n/a", "null", "-", "–", "?"])
NEGATIVES = _words("no, absent")
RESOURCES = _words(
    "resource, resources, resource species, resource name, resource taxon, plant, plants, "
    "plant species, plant sp, plant name, plant taxon, host, hosts, host species, host name, "
    "host plant, food plant, prey, prey species, lower, lower taxon, lower level, "
    "targetTaxonName"
)
CONSUMERS = _words(
    "consumer, consumers, consumer species, consumer name, consumer taxon, herbivore, herbivores, "
    "herbivore species, herbivore sp, herbivore name, herbivore taxon, insect, insect species, "
    "caterpillar, animal, animal species, pollinator, pollinator species, visitor, parasite, "
    "parasite species, parasitoid, predator, predator species, higher, higher taxon, "
    "higher level, sourceTaxonName"
)
WEIGHTS = _words(
    "weight, count, counts, n, number, abundance, frequency, freq, individuals, visits, value, "
    "interactions, strength, interaction strength, total"
)
PRESENCE = _words("present, presence, cover, stems, density, basal area")
SPECIES = _words("species, sp, spp, name, names, taxon, taxa")
REMARKS = _words("note, notes, comment, comments, remark, remarks, observer, collector")
ACCEPTED = _words("accepted, accepted name, correct, correct name, valid name, use instead, to")
ROW_NUMBERS = _words("id, no, row, index, record, unnamed: 0")
# Columns that say where or when, and so are not species even when they hold numbers.
FIELDS = _words(
    "plot, subplot, site, transect, quadrat, block, replicate, rep, sample, treatment, stage, "
    "succession, habitat, locality, location, region, year, month, week, day, date, season, "
    "census, latitude, longitude, lat, lon, elevation, altitude, web, web id, network, community"
)
# What the cell above the row names tends to say.
CORNERS = (
    RESOURCES | CONSUMERS | ROW_NUMBERS | FIELDS | SPECIES | _words("label, rownames, source, from")
)
CORNERS |= {name + code for name in CORNERS for code in ("id", "code", "no", "number")}
# Sheets and files that sit beside webs and are not webs.
ASIDES = _words("readme, read me, license, licence, notes, metadata, references, citation, legend")

INTERACTION_TYPE = word("interactionTypeName")
GLOBI_SOURCE = word("sourceTaxonName")
# GloBI types in which the source taxon is the resource. In the others it is the consumer.
GLOBI_PASSIVE = _words(
    "eatenBy, preyedUponBy, hostOf, hasParasite, hasEctoparasite, hasEndoparasite, hasParasitoid, "
    "hasPathogen, pollinatedBy, flowersVisitedBy, visitedBy, killedBy, hasDispersalVector, "
    "hasEggsLaidOnBy"
)
