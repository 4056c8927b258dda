"""A study's specification in words, written from its file."""

from polece.files import Json
from polece.replication.study import Study

_PROPENSITIES = {
    "auto": "the arm's share within strata or, with covariates and no strata, a multinomial logit",
    "shares": "the arm's weighted share within strata",
    "multinomial": "a multinomial logit on the same regressors",
    "logits": "a separate logit for each arm on the same regressors, not renormalised",
}


def _names(settings: Json, key: str) -> list[str]:
    given = settings.get(key) or []
    return [given] if isinstance(given, str) else list(given)


def in_words(study: Study) -> list[str]:
    settings = study.analysis
    aim = "minimised" if settings.get("minimize") else "maximised"
    if not study.is_trial:
        members = (
            "a split of one budget among the programs"
            if study.section == "allocate"
            else "one option"
        )
        relation = (
            "have the given covariance" if "covariance" in settings else "are taken as independent"
        )
        return [
            f"The value {settings['value']} is {aim}. A policy is {members}.",
            f"The estimates {relation}.",
        ]

    by, strata = _names(settings, "by"), _names(settings, "strata")
    regressors = ["the arms", *by, *_names(settings, "covariates")]
    regressors += [f"an effect for each level of {' × '.join(strata)}"] if strata else []
    welfare = "as the gain over control" if settings.get("gain") else "in levels"
    folds, cluster = settings.get("folds", 1), " and by ".join(_names(settings, "cluster"))
    propensity = _PROPENSITIES[settings.get("propensity", "auto")]
    plain = settings.get("plain") and not settings.get("small_sample")
    if not plain and by:
        regressors[: len(by) + 1] = ["the arms within each cell"]
        propensity += ", within each cell"
    sentences = [
        f"The outcome {settings['outcome']} is {aim}, {welfare}. A policy is one arm"
        + (f" for each cell of {' and '.join(by)}." if by else " for everyone."),
        f"The outcome model is one additive regression on {', '.join(regressors)}, "
        + (f"cross-fitted in {folds} folds." if folds > 1 else "without cross-fitting."),
        f"The propensity is {'known' if settings.get('known_propensity') else propensity}.",
        (
            f"Standard errors are clustered by {cluster}"
            if cluster
            else "Standard errors are not clustered"
        )
        + ("." if settings.get("cluster_correction", True) else ", with no small-sample factor."),
    ]
    sentences.append(
        "The bound is the paper's plain one."
        if plain
        else "The bound allows for leverage, few clusters and skew."
    )
    if weights := settings.get("weights"):
        sentences.append(f"Every step is weighted by {weights}.")
    if settings.get("keep_unsupported"):
        sentences.append("Every arm stays in the class, however little data it has.")
    return sentences
