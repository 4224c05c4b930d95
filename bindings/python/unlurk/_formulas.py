"""Formulas as statsmodels takes them, read by formulaic."""

import ast
import itertools
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ._columns import Table, from_pandas, pandas_of, table_of
from ._errors import ArgumentError
from ._fitted import instruments_error
from ._terms import Options, Term, column_in, engine_name, quoted, term_options

try:
    import formulaic
    from formulaic.errors import FormulaicError
    from formulaic.parser.types import Factor
    from formulaic.parser.types import Term as WrittenTerm
except ImportError as fault:
    raise ImportError(f"formulas need formulaic: pip install formulaic ({fault})") from None

_HIGHEST_POWER = 20


def _engine_piece(code: str, columns: set[str]) -> str | None:
    """These are left to the engine, which computes them after any imputation."""
    name = column_in(code)
    if name != code and name in columns and "levels" not in code:
        return quoted(name) if code.startswith("Q") else f"factor({quoted(name)})"
    try:
        expression = ast.parse(code, mode="eval").body
    except SyntaxError:  # as with a name in back quotes
        return None
    match expression:
        case ast.Call(function, [ast.Name(name)], []) if name in columns:
            return f"log({name})" if ast.unparse(function) in ("np.log", "log") else None
        case ast.Call(
            ast.Name("I"), [ast.BinOp(ast.Name(name), ast.Pow(), ast.Constant(int(power)))], []
        ) if name in columns and 1 <= power <= _HIGHEST_POWER:
            return f"{name}^{power}"
    return None


class _Sheet:
    """A table that gains a column for each factor which only Python can compute."""

    def __init__(self, data: Any, formula: str, context: Mapping[str, Any]) -> None:
        data = data.collect() if type(data).__name__ == "LazyFrame" else data
        table = table_of(data)
        if table is None:
            raise TypeError(
                f"the data is of type {type(data).__name__}; a formula needs a frame or a Parquet file"
            )
        self.table, self.names, self._context = table, {name for name, _ in table.columns}, context
        self.frame = (
            pd.DataFrame({one.name: one.to_numpy() for one in data if one.name in formula})
            if type(data).__module__.startswith("polars")
            else pd.DataFrame(data).reset_index(drop=True)
            if isinstance(data, pd.DataFrame | Mapping)
            else pandas_of(table, lambda name: name in formula)
        )

    def add(self, name: str, values: Any) -> str:
        if engine_name(name) not in self.names:
            self.names.add(engine_name(name))
            self.table.columns.append((engine_name(name), partial(from_pandas, values)))
        return quoted(name)

    def evaluate(self, *factors: Any) -> tuple[pd.DataFrame, bool]:
        """A term for each factor, with NaN in incomplete rows; and whether the last is coded."""
        terms = formulaic.Formula([WrittenTerm([factor]) for factor in factors])
        matrix = terms.get_model_matrix(self.frame, context=self._context)
        kind = matrix.model_spec.encoder_state.get(factors[-1].expr, [None])[0]
        return pd.DataFrame(matrix).reindex(self.frame.index), kind == Factor.Kind.CATEGORICAL

    def pieces(self, factor: Any, is_response: bool = False) -> list[str]:
        code = factor.expr
        if factor.eval_method == Factor.EvalMethod.LOOKUP:
            # A name that is nowhere is left too, so that the engine can suggest the right one.
            if code in self.names or np.ndim(self._context.get(code, 0)) == 0:
                return [quoted(code)]
        elif (piece := _engine_piece(code, self.names)) and not (is_response and "^" in piece):
            return [piece]
        values, is_coded = self.evaluate(factor)
        if is_coded:
            codes = np.where(values.isna().any(axis=1), -1, values.to_numpy().argmax(axis=1))
            levels = pd.Index([name.removeprefix(code).strip("[]") for name in values.columns])
            return [self.add(code, pd.Series(pd.Categorical.from_codes(codes.tolist(), levels)))]
        if values.shape[1] == 1:
            return [self.add(code, values.iloc[:, 0])]
        return [self.add(f"{code}[{k}]", column) for k, (_, column) in enumerate(values.items())]

    def response(self, factor: Any, role: str) -> str:
        pieces = self.pieces(factor, is_response=True)
        if len(pieces) > 1:
            raise ArgumentError(f"the {role} {factor.expr} has {len(pieces)} columns; give one")
        return pieces[0]

    def treated_level(self, factor: Any) -> object:
        """As in statsmodels, the level of two that is not the reference."""
        column = self.frame.get(column_in(factor.expr))
        if column is None or column.nunique() != 2:
            return None
        coded, is_coded = self.evaluate(Factor("1", eval_method="literal"), factor)
        varying = coded.loc[:, coded.nunique() > 1]
        return column[varying.iloc[:, -1].idxmax()] if is_coded else None


def _outcome_options(sheet: _Sheet, terms: Any) -> Options:
    if not 1 <= len(terms) <= 2 or any(len(term.factors) > 1 for term in terms):
        raise ArgumentError("left of the ~ give the outcome, or successes + failures")
    factors = [term.factors[0] for term in terms]
    options = {"outcome": sheet.response(factors[0], "outcome")}
    if len(factors) == 2:
        counts = [sheet.evaluate(factor)[0].iloc[:, 0] for factor in factors]
        sheet.add("(trials)", counts[0] + counts[1])
        options["trials"] = "(trials)"
    return options


def _term(sheet: _Sheet, written: Any, is_absorbed: bool) -> Term:
    pieces = [sheet.pieces(factor) for factor in written.factors]
    if is_absorbed:
        pieces = [
            [one if one.startswith("factor(") else f"factor({one})" for one in each]
            for each in pieces
        ]
    texts = [":".join(parts) for parts in itertools.product(*pieces)]
    return Term(tuple(factor.expr for factor in written.factors), texts)


def _translate(sheet: _Sheet, formula: str, treatment: str) -> Options:
    parsed: Any = formulaic.Formula(formula, _ordering="none")
    parts = parsed.rhs if isinstance(parsed.rhs, tuple) else (parsed.rhs,)
    if len(parts) > 2:
        raise instruments_error()
    if len(parts) == 2 and any(term.degree > 0 and term in list(parts[0]) for term in parts[1]):
        raise instruments_error()
    factors = [factor for term in parts[0] for factor in term.factors]
    wanted = treatment.replace(" ", "")
    own = next(
        (
            one
            for one in factors
            if treatment == column_in(one.expr) or wanted == one.expr.replace(" ", "")
        ),
        Factor(treatment, eval_method="lookup"),
    )
    plain, absorbed = (
        [_term(sheet, term, is_absorbed=place == 1) for term in part if term.degree > 0]
        for place, part in enumerate([*parts, ()][:2])
    )
    single = [text for term in absorbed if len(term.factors) == 1 for text in term.texts]
    treated = sheet.treated_level(own)
    # With no intercept the first factor gets all its levels, so a factor treatment stands for one.
    has_intercept = treated is not None or any(term.degree == 0 for term in parts[0])
    return {
        **_outcome_options(sheet, parsed.lhs),
        **term_options(plain + absorbed, own.expr),
        "fixed_effects": single or None,
        "treatment": sheet.response(own, "treatment"),
        "treated": treated,
        "no_intercept": not has_intercept or None,
    }


def study_of(
    formula: str, data: Any, treatment: object, context: Mapping[str, Any]
) -> tuple[list[Table], Options, list[str]]:
    if not isinstance(treatment, str):
        raise TypeError("a formula needs treatment=, the name of the treatment")
    frames = data if isinstance(data, list | tuple) and data else [data]
    sheets = [_Sheet(frame, formula, context) for frame in frames]
    try:
        options = [_translate(sheet, formula, treatment) for sheet in sheets]
    except (FormulaicError, SyntaxError) as error:
        raise ArgumentError(f"the formula cannot be used: {error}") from None
    doubts = [
        f"'{name}' is after the bar, so it is adjusted for as a fixed effect; the bound does not "
        "apply to an instrument, and before the bar it gets no such warning"
        for name, column in sheets[0].frame.items()
        if f"factor({name})" in (options[0]["fixed_effects"] or []) and column.nunique() == 2
    ]
    return [sheet.table for sheet in sheets], options[0], doubts
