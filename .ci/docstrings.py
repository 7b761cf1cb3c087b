"""Hold the public API to numpydoc's convention: `python .ci/docstrings.py [NAME ...]`.

Types and defaults are left to the signature. A function, a class and each member of `Vertex` need an example.
"""

import inspect
import sys

from numpydoc.validate import validate

import heatsweep

# A docstring with known sections in their order, and a summary of one line that is a sentence.
SUMMARY = {"GL06", "GL07", "GL08", "SS01", "SS03", "SS06"}
# Each parameter, in order and described, and the result.
CALL = {"PR01", "PR02", "PR03", "PR07", "RT01", "RT03"}
EXAMPLE = {"EX01"}


def subjects():
    """Each public thing's name, and the rules that apply to it."""
    for name in heatsweep.__all__:
        thing = getattr(heatsweep, name)
        if inspect.isfunction(thing):
            yield name, SUMMARY | CALL | EXAMPLE
        elif inspect.isclass(thing) and thing.__module__ != "builtins":
            yield name, SUMMARY | EXAMPLE
            for member, value in vars(thing).items():
                if not member.startswith("_") and (inspect.isfunction(value) or isinstance(value, property)):
                    rules = SUMMARY
                    if thing is heatsweep.Vertex:
                        rules = SUMMARY | EXAMPLE | (CALL if inspect.isfunction(value) else set())
                    yield f"{name}.{member}", rules


def faults(name, rules):
    found = validate(f"heatsweep.{name}")
    return [f"{code} {text}" for code, text in found["errors"] if code in rules]


if __name__ == "__main__":
    asked = sys.argv[1:] or heatsweep.__all__
    lines = [
        f"{name}: {fault}"
        for name, rules in subjects()
        if name.partition(".")[0] in asked
        for fault in faults(name, rules)
    ]
    sys.exit("\n".join(lines) or None)
