"""Check the numbers and statements about the applications in the paper's text and figure notes."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from polece.policies.decision import Choice
from replication.audit.facts import Facts
from replication.audit.formats import ProseRow

MUCH, RARE = 0.2, 0.1
READING = (
    "Where the text compares in words, we read “much”, “substantially” and “significantly” as by "
    "at least a fifth; “comparable”, “similar” and “slightly” as within one standard error; "
    "“small” and “precise” as a standard error below the median; and “rare” as under one time in "
    "ten. The evidence gives the numbers, so that you can read them otherwise."
)

Claim = tuple[str, bool | np.bool | None, str]  # the statement, whether it holds, and the evidence
HOLISTIC = "Holistic Wrap-around Services Can Improve Employment Rates"
OREGON = "Oregon Health Insurance Experiment (Provided to Single Adults)"
JTPA = "Job Training Partnership Act, Adults"
HEAD_START = "Head Start Impact Study"
WISCONSIN = "Wisconsin Scholar Grant to Low-Income College Students"
_STUDIES = (
    "mvpf_adult",
    "mvpf_youth",
    "haryana_shots",
    "haryana_shots_per_dollar",
    "rosca",
    "rickshaw",
)
_NO_LIBRARY = "We have only the 14 estimates that the paper prints, and no export of the library."


def audit_prose(studies: Sequence[str]) -> list[ProseRow]:
    """Check the text, unless the configuration leaves out one of the paper's studies."""
    if not set(_STUDIES) <= set(studies):
        return []
    adult, youth, *trials = map(Facts, _STUDIES)
    places = {
        "Section 1": _introduction(adult, youth),
        "Figure 1, notes": _figure_notes(adult, youth),
        "Section 4": _allocations(adult, youth),
        "Online appendix, Immunization Nudges": _haryana(*trials[:2]),
        "Online appendix, Informal Savings Technologies": _kenya(trials[2]),
        "Online appendix, Alcohol and Self-Control": _chennai(trials[3]),
        "Online appendix, Computational Experiments": _experiments(trials),
    }
    return [
        ProseRow(
            where=where,
            statement=statement,
            verdict="unchecked" if holds is None else "holds" if holds else "differs",
            evidence=evidence,
        )
        for where, claims in places.items()
        for statement, holds, evidence in claims
    ]


def tally(rows: Sequence[ProseRow]) -> dict[str, int]:
    return {"holds": 0, "differs": 0, "unchecked": 0} | Counter(row.verdict for row in rows)


def _same(statement: str, printed: object, ours: object, more: str = "") -> Claim:
    """Check a count or a name. The statement has a place for what the paper prints."""
    shown, said = (_in_words(each) for each in (ours, printed))
    return statement.format(said), printed == ours, f"We find {shown}. {more}".strip()


def _in_words(item: object) -> str:
    if isinstance(item, list):
        return "; ".join(map(str, item))
    return f"{item:,}" if isinstance(item, int) else str(item)


def _shares(choice: Choice) -> Mapping[str, float]:
    assert not isinstance(choice.policy, str)
    return choice.policy


def _funded(choice: Choice) -> list[str]:
    """List the programs whose shares show at the paper's two decimals, from the largest."""
    shares = _shares(choice)
    return sorted(
        (name for name in shares if shares[name] >= 0.005), key=lambda name: -shares[name]
    )


def _error_of(facts: Facts, program: str) -> float:
    return float(facts.errors[facts.options.index(program)])


def _each(numbers: Sequence[float], form: str = ".2f") -> str:
    return ", ".join(format(number, form) for number in numbers)


def _introduction(adult: Facts, youth: Facts) -> Iterator[Claim]:
    yield _same("There are {} programs.", 14, len(adult.options) + len(youth.options))
    yield _same("Of these, {} are for people aged 25 and under.", 6, len(youth.options))
    yield _same("Of these, {} are for older people.", 8, len(adult.options))
    for facts, group in (adult, "adults"), (youth, "the young"):
        bold, safe = facts.ewm.std_error, facts.polece.std_error
        yield (
            f"For {group}, EWM's program is estimated less precisely than a diversified budget.",
            bold > safe,
            f"The standard errors are {bold:.2f} and {safe:.2f}.",
        )
        others = [name for name in _funded(facts.polece) if name not in _funded(facts.ewm)]
        errors = [_error_of(facts, name) for name in others]
        yield (
            f"For {group}, the programs diversified into are significantly more precise.",
            max(errors, default=bold) <= (1 - MUCH) * bold,
            f"Their standard errors are {_each(errors)}, against {bold:.2f}.",
        )
    yield (
        "The programs cover education, training, assistance, health and housing.",
        None,
        _NO_LIBRARY,
    )


def _figure_notes(adult: Facts, youth: Facts) -> Iterator[Claim]:
    yield _same("For adults, PoLeCe funds, in order: {}.", [OREGON, JTPA], _funded(adult.polece))
    yield _same("For adults, EWM selects {}.", [HOLISTIC], _funded(adult.ewm))
    yield _same("For the young, PoLeCe funds: {}.", [HEAD_START, WISCONSIN], _funded(youth.polece))
    yield _same("For the young, EWM selects {}.", [HEAD_START], _funded(youth.ewm))
    printed = {OREGON: "1.16 (0.04)", JTPA: "1.38 (0.40)", HOLISTIC: "1.39 (1.11)"}
    for name, numbers in (printed | {HEAD_START: "1.84 (0.47)", WISCONSIN: "1.43 (0.38)"}).items():
        facts = adult if name in adult.options else youth
        ours = f"{facts.values[facts.options.index(name)]:.2f} ({_error_of(facts, name):.2f})"
        yield _same(f"{name} has an MVPF of {{}}.", numbers, ours, "Our input is Tables 1 and 2.")


def _allocations(adult: Facts, youth: Facts) -> Iterator[Claim]:
    yield "The library has 172 programs.", None, _NO_LIBRARY
    yield "Just 14 of them are US trials with finite intervals.", None, _NO_LIBRARY
    yield "The standard errors follow from the library's 95% intervals.", None, _NO_LIBRARY
    top = adult.options[int(adult.values.argmax())]
    share = _shares(adult.ewm)[top]
    yield (
        "EWM puts everything into the highest MVPF.",
        share == 1,
        f"It gives {share:.0%} to {top}.",
    )
    ranks = [
        int(np.sum(adult.values >= adult.values[adult.options.index(name)]))
        for name in (OREGON, JTPA)
    ]
    yield (
        "The MVPFs of Oregon's insurance and of job training are among the highest.",
        max(ranks) <= len(adult.options) / 2,
        f"They rank {ranks[0]} and {ranks[1]} of {len(adult.options)}.",
    )
    errors, usual = [_error_of(adult, name) for name in (OREGON, JTPA)], np.median(adult.errors)
    yield (
        "Oregon's insurance and job training are both estimated with high precision.",
        max(errors) < usual,
        f"Their standard errors are {_each(errors)}, and the median is {usual:.2f}.",
    )

    def held_error(facts: Facts, critical: float) -> float:
        return float(facts.decision.policies.best(critical).weights @ facts.errors)

    older, younger = (facts.decision.critical.value for facts in (adult, youth))
    safe, bold, swapped = (
        held_error(adult, older),
        held_error(youth, younger),
        held_error(youth, older),
    )
    yield (
        "For the young, PoLeCe funds less precise programs than it does for adults.",
        bold > safe,
        f"Weighted by share, the programs' standard errors average {bold:.3f} and {safe:.3f}.",
    )
    yield (
        "The critical value is smaller for the young.",
        younger < older,
        f"It is {younger:.2f}, against {older:.2f}.",
    )
    yield (
        "PoLeCe funds less precise programs for the young because their critical value is smaller.",
        bold - swapped > (bold - safe) / 2,
        f"At the adults' critical value, the average for the young moves only from {bold:.3f} to "
        f"{swapped:.3f}. It would need to close half of the gap.",
    )


def _haryana(shots: Facts, per_dollar: Facts) -> Iterator[Claim]:
    yield _same("There are {} treatments and a control.", 74, len(shots.options) - 1)
    yield _same("The design crosses {} types of nudge.", 3, shots.options[0].count(", ") + 1)
    yield _same("There are {} observations.", 7_370, shots.rows_after("complete"))
    if sample := shots.sample():
        keys = [sample[name] for name in ("id_village_grp", "created_year", "created_month")]
        months = len(set(zip(*keys, strict=True)))
        yield (
            "The observations are households.",
            months < len(keys[0]),
            f"The {len(keys[0]):,} rows are {months:,} different months of {len(set(keys[0])):,} "
            "villages.",
        )
    else:
        yield "The observations are households.", None, "This needs the raw file."
    ratios = [facts.errors.max() / facts.errors.min() for facts in (shots, per_dollar)]
    yield (
        "Precision varies substantially across treatments.",
        min(ratios) >= 1 + MUCH,
        f"The largest standard error is {ratios[0]:.0f} times the smallest for shots, and "
        f"{ratios[1]:.0f} times for shots per dollar.",
    )
    yield (
        "For shots per dollar, EWM and PoLeCe select the same arm.",
        per_dollar.ewm.policy == per_dollar.polece.policy,
        f"They select {per_dollar.ewm.policy}, and {per_dollar.polece.policy}.",
    )
    names = {
        "For shots per dollar, both rules select {}.": (
            "trusted info hub, no incentive, no reminder",
            per_dollar.polece,
        ),
        "For shots, EWM selects {}.": ("trusted info hub, high slope, high SMS", shots.ewm),
        "For shots, PoLeCe selects {}.": ("info hub, low slope, low SMS", shots.polece),
    }
    for statement, (printed, choice) in names.items():
        is_next = shots.options.index(str(choice.policy)) == shots.options.index(printed) + 1
        shift = "That is the next arm in the original study's order, as in Table 3." * is_next
        yield _same(statement, printed, choice.policy, shift)
    bold, safe = shots.ewm, shots.polece
    yield (
        "For shots, PoLeCe's arm has comparable welfare to EWM's, and much higher precision.",
        bold.value - safe.value <= bold.std_error and safe.std_error <= (1 - MUCH) * bold.std_error,
        f"They have {safe.value:.2f} ({safe.std_error:.2f}) and {bold.value:.2f} "
        f"({bold.std_error:.2f}).",
    )


def _kenya(facts: Facts) -> Iterator[Claim]:
    followed, kept = facts.rows_after("has_followup2"), facts.rows_after("complete")
    more = (
        f"They are those with a second follow-up, of {facts.rows_after('in the file')} in the file."
    )
    yield _same("There are {} participants.", 771, followed, more)
    yield _same("There are {} treatment groups.", 5, len(facts.options))
    yield _same(
        "Of the participants, {} had several treatments.",
        80,
        followed - facts.rows_after("multitreat"),
    )
    yield _same("That leaves {} people.", 691, kept)
    yield (
        "Arms were randomised within strata.",
        None,
        "The file has strata, but cannot show how arms were drawn.",
    )
    yield _same("There are {} policies.", 625, len(facts.values))
    bold, safe = facts.ewm, facts.polece
    yield "The highest welfare is below 900 Ksh.", bold.value < 900, f"It is {bold.value:.0f}."
    larger = int(np.sum(facts.errors > bold.std_error + 1e-9))
    yield (
        "The policy with the highest welfare has the largest standard error.",
        not larger,
        f"Its standard error is {bold.std_error:.1f}. The largest is {facts.errors.max():.1f}, "
        f"and {larger} policies have a larger one.",
    )
    yield _same("EWM's welfare is {} Ksh.", 890, round(bold.value))
    yield _same("PoLeCe's welfare is {} Ksh.", 587, round(safe.value))
    yield (
        "PoLeCe's welfare is much less than EWM's, and substantially more than EWM's bound.",
        (1 + MUCH) * bold.bound <= safe.value <= (1 - MUCH) * bold.value,
        f"It lies between {bold.bound:.0f} and {bold.value:.0f}.",
    )
    first, second = (list(dict(_shares(each)).values()) for each in (bold, safe))
    differing = [
        cell
        for cell, one, other in zip(facts.decision.evidence.cells, first, second, strict=True)
        if one != other
    ]
    yield (
        "The two rules differ for women.",
        bool(differing) and all("female=1" in cell for cell in differing),
        f"They differ where {' and where '.join(differing) or 'nowhere'}.",
    )
    statement = "For unmarried and for married women, {0} selects: {{}}."
    yield _same(statement.format("EWM"), ["Health Pot", "Safe Box"], first[2:])
    yield _same(statement.format("PoLeCe"), ["Safe Box", "Health Pot"], second[2:])


def _chennai(facts: Facts) -> Iterator[Claim]:
    yield _same("There are {} drivers.", 229, facts.rows_after("one row for each"))
    yield _same("There are {} treatment groups.", 3, len(facts.options))
    yield "The payments were Rs 90, Rs 60 and Rs 120.", None, "The analysis sample has no payments."
    yield "Incentives ran from day 5 to day 19.", None, "We take these days from the paper."
    yield _same("Without missing values, {} drivers remain.", 222, facts.rows_after("complete"))
    yield _same("There are {} policies.", 81, len(facts.values))
    bold, safe, control = facts.ewm, facts.polece, facts.decision.choice("control")
    yield (
        "The highest welfare has a relatively small standard error.",
        bool(bold.std_error < np.median(facts.errors)),
        f"It is {bold.std_error:.4f}, and the median is {np.median(facts.errors):.4f}.",
    )
    for noun, field in ("estimates", "value"), ("bounds", "bound"):
        numbers = [getattr(each, field) for each in (bold, safe, control)]
        yield (
            f"The two rules' {noun} are very similar, and only slightly above control's.",
            min(numbers[:2]) > numbers[2] and np.ptp(numbers) <= control.std_error,
            f"EWM, PoLeCe and control have {_each(numbers, '.3f')}; control's standard error is "
            f"{control.std_error:.3f}.",
        )


def _experiments(trials: Sequence[Facts]) -> Iterator[Claim]:
    yield "The experiments have 10,000 draws.", None, "The authors' code is not available."
    for number in (1, 2, 4):
        facts = trials[number - 1]
        best, usual = facts.ewm.std_error, np.median(facts.errors)
        yield (
            f"In DGP {number}, the best policy's risk is small.",
            bool(best < usual),
            f"Its standard error is {best:.3g}, and the median is {usual:.3g}.",
        )
        safe, bold = (facts.simulated(rule, "p95_regret_pct") for rule in ("polece", "ewm"))
        yield (
            f"In DGP {number}, PoLeCe has less tail regret than EWM.",
            safe < bold,
            f"The 95th percentiles are {safe:.2f}% and {bold:.2f}%.",
        )
    chances = [facts.chance_of_losing_to_control() for facts in trials]
    yield (
        "PoLeCe loses to the control policy only in rare cases.",
        max(chances) < RARE,
        f"In the four DGPs it does so in {_each(chances, '.1%')} of draws.",
    )
    safe_bounds, bold_bounds, control_bounds = (
        np.array([facts.simulated(rule, "mean_bound_pct") for facts in trials])
        for rule in ("polece", "ewm", "control")
    )
    yield (
        "PoLeCe's lower bound is the highest in every DGP.",
        bool(np.all(safe_bounds > np.maximum(bold_bounds, control_bounds))),
        f"It lies {_each(list(-safe_bounds), '.1f')} percent below the best value.",
    )
    yield (
        "PoLeCe's lower bound is much higher than EWM's in all four DGPs.",
        bool(np.all(safe_bounds >= (1 - MUCH) * bold_bounds)),
        "Its distance from the best value is smaller by "
        f"{_each(list(1 - safe_bounds / bold_bounds), '.0%')}.",
    )
