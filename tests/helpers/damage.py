"""What happens to a printout on its way from the line printer to a file.

Each function takes the text and a `random.Random`. None loses a figure's value, except where it says so.
"""

import re

from tests.helpers.support import ROOT

PRINTOUTS = ROOT / "tests/data/printouts"

BANNER = """\
1*A START  JOB 4711  NETFLOW   ROOM 212   9.41.07 AM  14 MAY 71  PRINTER1  SYS 360  JOB 4711  START A*
 //NETFLOW JOB (1042,212),'WATER DEPT',MSGLEVEL=1,TIME=(2,30)
 //GO EXEC PGM=NETWORK,REGION=120K
 IEF236I ALLOC. FOR NETFLOW  GO
 IEF237I 130   ALLOCATED TO FT05F001
0TOTAL MEMORY REQUIREMENTS 00A3F8 BYTES
 COMPILE TIME=    1.27 SEC,EXECUTION TIME=    0.00 SEC
"""
TRAILER = """\
1IEF142I - STEP WAS EXECUTED - COND CODE 0000
 IEF374I STEP /GO      / STOP  71134.0943 CPU   0MIN 41.27SEC MAIN 118K LCS   0K
0   212 CARDS READ      1470 LINES PRINTED      0.69 MINUTES EXECUTION TIME
"""
_SCANNER_CONFUSIONS = dict(zip("OILEANRSTGBDUMCF()=,", "01IFRHP578EOVNGE{}-.", strict=True))


def has_control(text):
    return text.startswith("1")


def _as_for(text, extra):
    return extra if has_control(text) else re.sub(r"(?m)^.", "", extra)


def with_banners(text, rng):
    return _as_for(text, BANNER) + text + _as_for(text, TRAILER)


def with_page_headers(text, rng):
    """A spooler's heading every so many lines, wherever that falls."""
    lines, length = text.splitlines(keepends=True), rng.randint(17, 60)
    header = _as_for(text, "1NETFLOW   JOB 4711      DATE 05/14/71   TIME 09.41.07          PAGE {:4d}\n \n")
    starts = range(0, len(lines), length)
    return "".join(header.format(at // length + 1) + "".join(lines[at : at + length]) for at in starts)


def control_rendered(text, rng):
    if not has_control(text):
        return text
    feeds = {"1": rng.choice(["\f", "\f\n", "\n\n\n"]), "0": "\n"}
    return "".join(feeds.get(line[:1], "") + line[1:] + "\n" for line in text.splitlines())


def control_lost(text, rng):
    return re.sub(r"(?m)^.", rng.choice(["", " "]), text) if has_control(text) else text


def squeezed(text, rng):
    lines = (" ".join(line.split()) for line in text.splitlines())
    return "".join(line + "\n" for line in lines if line)


def bare_zeros(text, rng):
    """IBM's Fortran printed an exact zero short, and a blank for the plus of an exponent."""
    text = text.replace("0.0000000E+00", "0.0          ")
    return text.replace("E+", "E ") if rng.random() < 0.5 else text


def letters_for_digits(text, rng):
    rate = rng.choice([0.02, 0.1, 0.5])
    return re.sub(
        "[01]",
        lambda digit: rng.choice({"0": "OOo", "1": "llI"}[digit[0]]) if rng.random() < rate else digit[0],
        text,
    )


def garbled_labels(text, rng):
    rate = rng.choice([0.05, 0.15])

    def garbled(word):
        return "".join(_SCANNER_CONFUSIONS.get(c, c) if rng.random() < rate else c for c in word[0])

    return re.sub(r"(?<![\w.])[A-Z][A-Z(),=/]+", garbled, text)


def in_records(text, rng):
    """Fixed-length records with no line ends, in ASCII or EBCDIC. Returns bytes."""
    lines = text.replace("\f", "").splitlines()
    length = 133 if max(map(len, lines)) > 132 else rng.choice([132, 133])
    return "".join(line.ljust(length) for line in lines).encode(rng.choice(["ascii", "cp037"]))


def in_ebcdic(text, rng):
    """Returns bytes."""
    return text.replace("\n", rng.choice(["\n", "\x85"])).encode("cp037")


def pages_of(text):
    """The pages of a printout with carriage control."""
    return re.split(r"(?m)^(?=1)", text)[1:]


def without_a_timed_page(text, rng):
    """Loses the figures of one page of HYTRAN's results, other than the last."""
    pages = pages_of(text)
    if timed := [at for at, page in enumerate(pages) if "OUTPUT VARIABLES" in page][:-1]:
        del pages[rng.choice(timed)]
    return "".join(pages)


# In the order in which they could befall one printout. At most one of each group applies.
STAGES = (
    [bare_zeros],
    [with_page_headers],
    [with_banners],
    [control_rendered, control_lost],
    [garbled_labels],
    [letters_for_digits],
    [squeezed],
    [in_records, in_ebcdic],
)
KINDS = [kind for stage in STAGES for kind in stage]


def with_several_kinds(text, rng):
    """Returns text or bytes."""
    for stage in STAGES:
        if rng.random() < 0.5:
            text = rng.choice(stage)(text, rng)
    return text
