"""Getting names past SCIP's parser that it would take apart, such as x[1,2] in LP and $total in MPS."""

_SPECIAL = "$[]+-*^:<>="
_MASK = {ord(character): 0xF0000 + ord(character) for character in _SPECIAL}  # Unicode's private use area
_UNMASK = {masked: plain for plain, masked in _MASK.items()}


def mask(name: str) -> str:
    return name.translate(_MASK)


def unmask(text: str) -> str:
    return text if text.isascii() else text.translate(_UNMASK)
