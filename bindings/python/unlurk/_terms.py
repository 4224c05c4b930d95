"""A model's terms as the engine's options, whether they come from a formula or a fitted design."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ._errors import ArgumentError

Options = dict[str, Any]

_TEXT = re.compile(r"""'[^']*'|"[^"]*\"""")
_VARIABLE = re.compile(r"(?<![\w.])[^\W\d]\w*(?![\w(.]|\s*=[^=])")
_WRAPPED_NAME = re.compile(r"""C\((\w+)(?:,.*)?\)|Q\(['"](.*)['"]\)""")


@dataclass(frozen=True)
class Term:
    factors: tuple[str, ...]  # as the user wrote them
    texts: list[str]  # what the engine is to call its columns

    @property
    def title(self) -> str:
        return engine_name(":".join(self.factors))


def engine_name(name: str) -> str:
    """The engine has no way to quote a back quote."""
    return name.replace("`", "'").strip()


def quoted(name: str) -> str:
    return name if name.isidentifier() else f"`{engine_name(name)}`"


def column_in(factor: str) -> str:
    """The z of C(z, ...) and of Q("z"); any other factor is itself."""
    wrapped = _WRAPPED_NAME.fullmatch(factor)
    return (wrapped[1] or wrapped[2]) if wrapped else factor


def _variables(factor: str) -> set[str]:
    is_computed = re.search(r"\w\(| [-+*/<>=]+ ", column_in(factor))
    return set(_VARIABLE.findall(_TEXT.sub("", factor))) if is_computed else {column_in(factor)}


def check_treatment_is_seen(treatment: str, factors: set[str]) -> None:
    for factor in sorted(factors - {treatment}):
        if len(_variables(treatment)) == 1 and _variables(treatment) <= _variables(factor):
            raise ArgumentError(
                f"the term {factor} is computed from the treatment; leave it out, write a product "
                "as a:b, or if it is the treatment name it as that"
            )


def _is_readable_in_a_group(text: str) -> bool:
    while (shorter := re.sub(r"\([^()]*\)", "", text)) != text:
        text = shorter
    return not re.search(r"[(),+=]", text)


def term_options(terms: Sequence[Term], treatment: str) -> Options:
    """``treatment`` is one of the factors. Its products become modifiers."""
    check_treatment_is_seen(treatment, {factor for term in terms for factor in term.factors})
    covariates = {frozenset(one.factors): one for one in terms if treatment not in one.factors}
    modifiers = []
    for term in terms:
        rest = frozenset(term.factors) - {treatment}
        if treatment not in term.factors or not rest:
            continue
        if rest not in covariates:
            raise ArgumentError(
                f"the product {term.title} needs {':'.join(sorted(rest))} as a term too; add it"
            )
        modifiers += covariates[rest].texts
    together = {
        term.title: [
            text[1:-1] if text.count("`") == 2 and text[0] == text[-1] else text
            for text in term.texts
        ]
        for term in covariates.values()
        if len(term.texts) > 1 and all(map(_is_readable_in_a_group, [term.title, *term.texts]))
    }
    return {
        "covariates": [text for term in covariates.values() for text in term.texts],
        "modifiers": modifiers or None,
        "together": together or None,
    }


def factors_of(column: str) -> tuple[str, ...]:
    """Those of a design's column, without their levels: "C(a)[T.b]:x" has "C(a)" and "x"."""
    factors, brackets, depth = [""], 0, 0
    column = re.sub(r"\)(\.(Constant|Linear|Quadratic|Cubic)|\^\d+)(?=:|$)", ")", column)
    for letter in re.sub(r"::([^:]*)", r"[\1]", column):
        brackets += letter == "[" and depth == 0
        if brackets:
            brackets -= letter == "]"
        elif letter == ":" and depth == 0:
            factors.append("")
        else:
            depth += (letter == "(") - (letter == ")")
            factors[-1] += letter
    return tuple(factors)
