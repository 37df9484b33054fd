"""Changes that leave a message well formed. Changing bytes alone would seldom get past the parser."""

from copy import deepcopy

from lxml import etree

ODD = [
    *("", " ", "0", "1", "2", "3", "4", "10", "11", "17", "24", "-1", "-0", "+1", "00", "Y", "N", "C", "?", "x" * 70),
    *(
        ".",
        ".5",
        "1.",
        "1e5",
        "1E-05",
        "NaN",
        "0.000000001",
        "0.0000000001",
        "999999999.999999999",
        "1,285.30",
        "1 1/2",
    ),
    *("9" * digits for digits in (9, 12, 13, 19, 30, 5000)),
    *(
        "129'19.5",
        "129-195",
        "377'4",
        "(37.63)",
        "5%",
        "1.5MM",
        "\u0661\u0662",
        "\xb2",
        "\u2167",
        "\xdf",
        "\u0130",
        "\xa0",
    ),
    *("2016-05-11", "20160511", "2016-05-12", "2016-02-30", "0001-01-01", "9999-12-31", "00010101", "99991231"),
    *(
        "5/11/16",
        "11 May 2016",
        "Sep16",
        "U6",
        "201608",
        "20160800",
        "201613",
        "000001",
        "42501",
        "23:59:60",
        "24:00:00",
    ),
    *("2016-05-11T10:00:00Z", "1970-01-01T00:00:00+23:59", "2199-12-31T23:59:59-23:59", "99991231-23:59:59"),
    *("MLEG", "OOF", "CDS", "CRES", "IPMT", "APT", "ADJ", "REV", "{0}", "%s", "=1+1", "<&>\"'", "a\nb", "\U0001f600"),
]


def xml(document, others, dice):
    """`others` lends names, values and elements."""
    root, lender = etree.fromstring(document), etree.fromstring(dice.choice(others))
    for _ in range(dice.choice([1, 1, 2, 4])):
        inner = list(root.iterdescendants(etree.Element))
        own, lent = dice.choice(inner or [root]), dice.choice(list(lender.iter(etree.Element)))
        name = dice.choice([*own.attrib, *lent.attrib] or ["ID"])
        match dice.randrange(8):
            case 0:
                own.attrib.pop(name, None)
            case 1 if len(inner) > 2:
                own.getparent().remove(own)
            case 2 if inner:
                own.addnext(deepcopy(own))
            case 3:
                dice.choice(
                    [each for each in inner if each.tag == getattr(lent.getparent(), "tag", "")] or [own]
                ).append(deepcopy(lent))
            case 4 | 5:
                own.set(name, dice.choice([each.get(name) for each in lender.iterfind(f".//*[@{name}]")] or ODD))
            case _:
                own.set(name, dice.choice(ODD))
    return etree.tostring(root)


def spliced(text, others, dice):
    other = dice.choice(others)
    return text[: dice.randint(0, len(text))] + other[dice.randint(0, len(other)) :]


def separated(separator, named=b""):
    """For FIX's fields, whose tags end in `named`, or a table's cells."""

    def mutate(text, others, dice):
        parts, lent = text.split(separator), dice.choice(others).split(separator)
        for _ in range(dice.choice([1, 1, 2, 4])):
            place = dice.randrange(len(parts))
            match dice.randrange(6):
                case 0 if len(parts) > 1:
                    del parts[place]
                case 1:
                    parts.insert(place, dice.choice(lent))
                case 2:
                    parts[place] = dice.choice(lent)
                case _:
                    tag = b"".join(parts[place].partition(named)[:2]) if named else b""
                    parts[place] = tag + dice.choice(ODD).encode()
        return separator.join(parts)

    return mutate
