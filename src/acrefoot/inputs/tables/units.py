"""Units, as tables spell them."""

import re

_VOLUMES = {
    "AF": "af acft acreft acrefeet acrefoot",
    "TAF": "taf kaf 1000af thousandaf thousandacrefeet",
    "MAF": "maf",
    "Mm3": "mm3 mcm hm3 1e6m3 106m3 millionm3",
    "m3": "m3",
}
_OTHERS = {
    "cfs": "cfs cusec cusecs ft3/s ft3/sec ft3s1 cuft/s cubicfeet/second",
    "m3/s": "m3/s m3/sec m3s1 m3s cms cumec cumecs",
    "inch": "in inch inches",
    "mm": "mm",
    "acre": "acre acres ac",
    "ha": "ha hectare hectares",
}
_SPELLINGS = {word: unit for unit, words in (_VOLUMES | _OTHERS).items() for word in words.split()}
_SPELLINGS |= {
    word + step: f"{unit}/day"
    for unit, words in _VOLUMES.items()
    for word in words.split()
    for step in ("/day", "/d", "day1", "d1")
    if unit != "MAF"
}


def unit_named(text: str) -> str | None:
    word = text.lower().replace("³", "3").replace("⁻¹", "1")
    return _SPELLINGS.get(re.sub(r"[\s^*._()\[\]-]", "", re.sub(r"[ _]per[ _]", "/", word)))
