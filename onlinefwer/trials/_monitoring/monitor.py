"""From a committee's log to its report."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Literal

from numpy.typing import ArrayLike

from ..._inputs.messages import require, warn
from ..._procedures.classical import AlphaSpending, OnlineFallback, OnlineGraph
from ..._procedures.interim import InterimGraph
from ..._procedures.procedure import Procedure
from ..._types import Floats
from .arms import sort_into_arms
from .log import read_log
from .looks import LARGEST_LEVEL
from .plan import doubt_looks, doubt_untested, read_plans
from .report import Report
from .spending import SpendingName, as_spending
from .standing import Standing
from .summary import describe_arms, describe_log, describe_order, describe_test
from .verdicts import decide
from .weights import Charges, charge, doubt_times

DESIGNS = (AlphaSpending, OnlineFallback, OnlineGraph, InterimGraph)


def monitor(
    log: Any,
    design: Procedure,
    spending: SpendingName = "obrien-fleming",
    alternative: Literal["greater", "less"] = "greater",
    *,
    looks: ArrayLike | Mapping[Any, ArrayLike] | None = None,
) -> Report:
    r"""Test the arms of a platform trial that has interim looks and early stopping.

    Each arm is a group-sequential test at the level that ``design`` gives it. The log is the whole
    state: at each meeting add its rows, and call this again. Rows of a later date never lower a
    level or undo a rejection. The chapter "Monitoring a trial" has the guarantee and its
    conditions. Above all, **fix each arm's looks when it opens**, skip none of them, never call a
    look final because of what it shows, and log every statistic that is seen.

    Parameters
    ----------
    log : table, path or open file
        A pandas, polars or pyarrow table, or a file of the kinds that :func:`read_results` reads,
        with these columns.

        ``arm``
            Its name; letter case and extra spaces do not count. Arms are numbered in the order of
            their ``opens`` rows, which must also be that of their dates. So **sort a log only with
            a stable sort**: another may swap the arms that open on one date.
        ``date``
            All numbers, or all dates. ``05/03/2024`` is refused, unless another row shows which
            part is the day. An arm's rows run forwards in time. Those of one date may come in
            any order, and count as known to an arm that opens on that date. A time of day is
            part of the date.
        ``event``
            ``opens``, the arm's first row; ``look``, a planned test; ``update``, a statistic that
            informs other arms' levels and tests nothing; ``final``, the last test, which spends
            what is left; or ``stopped``, an end with no test, which needs no statistic. A stop
            for success needs a ``look``. Follow-up after an arm's end is an ``update`` of a later
            date, which is shown, but changes no verdict and no weight.
        ``information``
            All patients or events so far, as a fraction of those planned. It is below 1 at a
            ``look``, and below 2 always. Looks are at least 0.0001 apart.
        ``z``, or any other columns of results that :meth:`Procedure.test` reads
            The result from all of the arm's data so far, such as a ratio with its 95% interval.
            **A p-value that stands alone must be one-sided**, and above 0.
    design : AlphaSpending, OnlineFallback, OnlineGraph or InterimGraph
        With ``alpha`` at most 0.3, and ``tau = 1``. Other designs and subclasses are refused.
    spending : {"obrien-fleming", "pocock"}
        How each arm spends its level over its looks, as in :func:`boundaries`.
    alternative : {"greater", "less"}
        **If a hazard ratio below 1 is the benefit, say** ``"less"``. Statistics and boundaries
        are always shown as z with the sign of the data, which for a ratio is that of its
        logarithm. So with ``"less"`` the boundaries are negative, and are crossed from above.
    looks : array_like or dict, optional
        The information at which the protocol plans the looks, with the final one: ``[0.5, 1]``
        for all arms, or ``{"A": [0.5, 1], "B": [1]}`` for each arm that has opened. **Give it**,
        since a log cannot show what is missing from it. It only brings warnings: the boundaries
        always use the information in the log.

    Returns
    -------
    Report
        It prints, and has ``to_frame``, ``history``, ``boundary``, ``plot`` and ``to_excel``.

    Warns
    -----
    UserWarning
        - If a planned look is skipped, or a look is added or more than 0.1 from its plan.
          Without ``looks``, if a final look has information below 0.8.
        - If a promising ``update`` within 0.1 of the end may be the final analysis.
        - If an arm is stopped on an untested statistic whose own p-value is at most ``alpha``.
        - If the dates would have another order with a two-digit year in front, or with 10.2024
          or 2024.10 as a month; or if a date is in the future, among past ones.
        - For an Interim-Graph, if a statistic is stale, if an arm is stopped on a date on which
          it shows none, or if only its time of day hides a statistic from an opening.
        - If two readings fit a row, and differ in a verdict or in the sign of an arm's result.
        - If a hazard ratio is tested with ``"greater"``.

        The report's notes repeat these. The design also warns if ``gamma`` covers too few arms.

    See Also
    --------
    boundaries : The critical values of a single arm.

    Notes
    -----
    An arm's *sequential p-value* is the least level at which one of its looks so far has crossed,
    and the design tests it like any p-value. That needs boundaries which fall as the level grows.
    For O'Brien-Fleming spending this is proved up to 0.317, so a sequential p-value above 0.3 is
    given as 1. An arm whose only look is final keeps its ordinary p-value.

    A rejection raises the levels of later arms, and so lowers the boundaries of their past looks
    too. An arm can thus be rejected in retrospect, even after it has ended. An arm may go on after
    its rejection, which stands whatever it then shows. At level 0 it is never rejected.

    When an arm opens, the Interim-Graph gives each earlier one the weight

    .. math:: \xi = \Phi\big\{(\sqrt2\,\Phi^{-1}(1-\lambda) - \sqrt t\,Z) / \sqrt{2 - t}\big\}

    of its latest statistic :math:`Z` at information :math:`t`, or :math:`1 - \lambda` if it has
    none. This weight is fair even on a date that was chosen for its results, if it is as fresh as
    that choice. So it is 1 if the log holds a newer statistic of any arm, up to the opening date
    or to the earlier arm's end. Give all running arms a row whenever one of them gets a statistic.
    Do so too when an arm that has ended gets one, though an omission there only brings a warning.

    References
    ----------
    Maurer and Bretz (2013). Multiple testing in group sequential trials using graphical
    approaches. *Statistics in Biopharmaceutical Research*. doi:10.1080/19466315.2013.807748.

    Examples
    --------
    >>> import io
    >>> import onlinefwer as of
    >>> log = io.StringIO('''arm,date,event,information,z
    ... A,0,opens,,
    ... B,0,opens,,
    ... A,6,look,0.5,3.5
    ... B,6,look,0.5,1.2''')
    >>> design = of.OnlineFallback(alpha=0.025, gamma=[0.5, 0.5])
    >>> report = of.monitor(log, design, looks=[0.5, 1])
    >>> report.to_frame().status.to_dict()
    {'A': 'rejected', 'B': 'running'}
    >>> round(report.boundary("B", 1), 3)
    1.969
    """
    _check_design(design)
    _check_alternative(alternative)
    spending_function = as_spending(spending)

    rows, ambiguity, reading, log_doubts = read_log(log, alternative)
    warnings = _warn_of(log_doubts)  # at once, since a misread date may explain a refusal below
    arms = sort_into_arms(rows)
    plans = read_plans(looks, arms)
    if isinstance(design, InterimGraph):
        lam, charges = design.lam, charge(arms, design.lam)
        standings = decide(arms, design, spending_function, charges.weights)
        warnings += _warn_of(doubt_times(arms))
        warnings += _warn_of(_doubts_that_matter(charges, standings, design.closed))
    else:
        lam = None
        standings = decide(arms, design, spending_function, weights=None)
    for standing, plan in zip(standings, plans, strict=True):
        warnings += _warn_of(doubt_looks(standing, plan))
        warnings += _warn_of(doubt_untested(standing, plan, design.alpha))

    sign = 1 if alternative == "greater" else -1

    def outcomes(z: Floats) -> list[tuple[str, bool]]:
        """A committee acts on the sign of an arm's statistic too, and not only on its status."""
        by_row = dict(zip(rows, sign * z, strict=True))
        reread = [arm.with_z(by_row) for arm in arms]
        weights = None if lam is None else charge(reread, lam).weights
        others = decide(reread, design, spending_function, weights)
        return [(other.status, other.arm.latest.z > 0) for other in others]

    warnings += _warn_of(ambiguity.doubts(outcomes, [arm.label for arm in arms]))
    notes = [
        describe_test(design, spending_function.title, sign),
        *describe_arms(standings, sign),
        *warnings,
        describe_log(rows),
        *describe_order(arms),
        *reading,
    ]
    return Report(_standings=standings, _sign=sign, _lam=lam, _notes=notes)


def _warn_of(doubts: Iterable[str]) -> list[str]:
    """Warn of each doubt, and return the notes that repeat them in the report."""
    notes = []
    for doubt in doubts:
        warn(doubt)
        notes.append(f"Warning: {doubt}.")
    return notes


def _check_design(design: Any) -> None:
    allowed = "AlphaSpending, OnlineFallback, OnlineGraph or InterimGraph"
    if not isinstance(design, Procedure):
        raise TypeError(f"design must be an instance of {allowed}, with brackets; got {design!r}")
    if type(design) not in DESIGNS:
        reason = "Its guarantee needs one test of each arm, at a sample size fixed in advance"
        if isinstance(design, DESIGNS):
            reason = "A subclass may change the rule for which the guarantee is proved"
        raise ValueError(f"design must be {allowed}; got {type(design).__name__}. {reason}")
    if isinstance(design, InterimGraph):
        reason = "With discarding, a weight is not fair on a date that was chosen for its results"
        require(design.tau == 1, "tau", design.tau, "be 1 to monitor a trial", reason)
    reason = "Above that, boundaries are not known to fall as the level grows"
    rule = f"be at most {LARGEST_LEVEL} to monitor a trial"
    require(design.alpha <= LARGEST_LEVEL, "alpha", design.alpha, rule, reason)


def _check_alternative(alternative: Any) -> None:
    if alternative not in ("greater", "less"):
        raise ValueError(
            f"alternative must be 'greater' or 'less'; got {alternative!r}. The boundaries and "
            "the guarantee are for one-sided tests. For a two-sided 0.05, test the side of "
            "benefit at alpha=0.025, with statistics that have a sign"
        )


def _doubts_that_matter(charges: Charges, standings: list[Standing], closed: bool) -> list[str]:
    """Leave out the arms that are not charged at all: those that a closed design has rejected."""
    return [
        doubt
        for j, doubt in charges.doubts.items()
        if not closed or standings[j].rejected_on is None
    ]
