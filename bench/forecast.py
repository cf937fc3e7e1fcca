"""`wabah.forecast` against two hubs' teams, and against "last week again".

The forecast's constants were chosen on the early part of each series, and the rest was held out.
A table of forecasts has a row for each place, day and week ahead, and a column a quantile.
"""

import warnings

import clones
import dengue
import flusight
import hub
import indonesia
import numpy as np
import pandas as pd
from measure import show, target

import wabah
from wabah.cases import public
from wabah.trend.assumptions import Assumptions

LEVELS = np.r_[0.01, 0.025, np.arange(1, 20) / 20, 0.975, 0.99]  # the hub's 23 quantiles
KEYS = ["place", "day", "week"]
HUB_CHOSEN = pd.date_range("2021-03-08", "2021-12-13", freq="14D")
HUB_JUDGED = pd.date_range("2022-01-03", "2023-02-20", freq="7D")  # until JHU's counts end
LATE_2020 = pd.date_range("2020-09-15", "2021-01-07", freq="4D")
BUSY = 50  # cases in the last week
DAY, WEEK = pd.Timedelta(days=1), pd.Timedelta(days=7)


def interval_scores(forecasts: pd.DataFrame, truth: pd.Series, log: bool = True) -> pd.Series:
    """Weighted interval scores (lower is better), as twice the mean pinball loss."""
    forecasts, truth = forecasts.align(truth, join="inner", axis=0)
    if log:
        forecasts, truth = np.log1p(forecasts), np.log1p(truth)
    too_high = forecasts.sub(truth, axis=0)
    return 2 * (((too_high > 0) - LEVELS) * too_high).mean(axis=1)


def held(forecasts: pd.DataFrame, truth: pd.Series, lower: float, upper: float) -> pd.Series:
    """100 where the truth lay between these two quantiles, and 0 where it did not."""
    forecasts, truth = forecasts.align(truth, join="inner", axis=0)
    return 100 * truth.between(forecasts[lower], forecasts[upper])


def ratios(ours: pd.Series, theirs: pd.Series, by: str = "week") -> pd.Series:
    """Our total score over theirs, on the forecasts that both made."""
    ours, theirs = ours.align(theirs, join="inner")
    return ours.groupby(by).sum() / theirs.groupby(by).sum()


def cell(by_week: pd.Series, form: str = "{:.2f}") -> str:
    """The values for one week ahead and for two."""
    return ", ".join(map(form.format, by_week))


def coverage(forecasts: pd.DataFrame, truth: pd.Series) -> dict[str, str]:
    """The cells that say how many forecasts were scored, and how often their bands held."""
    wide, narrow = held(forecasts, truth, 0.025, 0.975), held(forecasts, truth, 0.25, 0.75)
    return {
        "95% band held": cell(wide.groupby("week").mean(), "{:.0f}%"),
        "50% band held": cell(narrow.groupby("week").mean(), "{:.0f}%"),
        "forecasts": f"{len(wide):,}",
    }


def our_forecasts(
    known: dict[tuple, pd.Series], days_to_first_end: int = 7, disease: str = "COVID-19"
) -> pd.DataFrame:
    """From the totals known at each place and day. Where we decline, there is no row."""
    interval, delay = Assumptions.given(disease, None, None, None).weights()
    rows = {}
    for (place, day), totals in known.items():
        try:
            with warnings.catch_warnings(action="ignore"):
                ahead = wabah.forecast(totals.to_frame("confirmed"), 21, LEVELS, interval, delay)
        except wabah.InputError:
            continue
        first_end = day + days_to_first_end * DAY
        rows[place, day, 1] = ahead.loc[first_end]
        rows[place, day, 2] = ahead.loc[first_end + WEEK]
    return pd.DataFrame(rows).T.rename_axis(KEYS)


def last_week_again(ours: pd.DataFrame, last_week: pd.Series) -> pd.DataFrame:
    """The rival that expects no change. It gets our band, so that only the centre differs."""
    logs = np.log1p(ours.to_numpy())
    middle = len(LEVELS) // 2
    above = logs[:, middle:] - logs[:, [middle]]  # the lower half may be cut off at 0
    errors = np.column_stack([-above[:, :0:-1], above])
    centre = np.log1p(last_week[ours.index.droplevel("week")].to_numpy())
    return pd.DataFrame(np.expm1(centre[:, None] + errors).clip(0), ours.index, ours.columns)


def hub_truth(clone: str, mondays: pd.DatetimeIndex) -> pd.Series:
    """The final count of each week, which ends on a Saturday.

    As in the hub's own scoring, we leave out a flagged week and a forecast made just after one.
    """
    weekly, flagged, truth = hub.daily_cases(clone).rolling(7).sum(), hub.anomalies(clone), {}
    for place, monday, week in pd.MultiIndex.from_product([weekly.columns, mondays, [1, 2]]):
        last_saturday = monday - 2 * DAY
        saturday = last_saturday + week * WEEK
        count = weekly.at[saturday, place]
        if count >= 0 and flagged.isdisjoint([(place, last_saturday), (place, saturday)]):
            truth[place, monday, week] = count
    return pd.Series(truth).rename_axis(KEYS)


def hub_forecasts(clone: str, mondays: pd.DatetimeIndex) -> pd.DataFrame:
    """Ours, from the counts as they stood on each Monday. A negative count is read as 0."""
    known = {}
    for monday in mondays:
        totals = hub.daily_cases(clone, monday).clip(lower=0).cumsum()
        known |= {(place, monday): totals[place].tail(100) for place in totals}
    return our_forecasts(known, days_to_first_end=5)


def on_the_hub(clone: str) -> None:
    """Each cell is our score over a team's, one and two weeks ahead."""
    mondays = HUB_CHOSEN.union(HUB_JUDGED)
    teams = {name: hub.forecasts(clone, team, mondays) for name, team in hub.TEAMS.items()}
    ours = hub_forecasts(clone, mondays)
    chosen, judged = hub_truth(clone, HUB_CHOSEN), hub_truth(clone, HUB_JUDGED)

    def against(team: str, by: str = "week") -> pd.Series:
        return ratios(interval_scores(ours, judged), interval_scores(teams[team], judged), by)

    def row(forecasts: pd.DataFrame, truth: pd.Series, log: bool = True) -> dict[str, str]:
        scores = interval_scores(forecasts, truth, log)
        cells = {
            f"/ {name}": cell(ratios(scores, interval_scores(theirs, truth, log)))
            for name, theirs in teams.items()
        }
        return cells | coverage(forecasts, truth)

    never_declining = ours.combine_first(teams["the hub's baseline"])
    rows = {
        "2022 onward": row(ours, judged),
        "the same, using the baseline when we give no forecast": row(never_declining, judged),
        "the same, scored on counts and not logs": row(ours, judged, log=False),
        "2021, on which the constants were chosen": row(ours, chosen),
    }
    show(pd.DataFrame(rows).T.rename_axis("Europe"))
    by_country = against("the hub's ensemble", by="place")
    print(f"From 2022 we beat the ensemble in {(by_country < 1).sum()} of {len(by_country)}.")
    for name, theirs in teams.items():
        both = theirs[theirs.index.isin(ours.index)]
        print(f"Where we forecast too, {name}: {coverage(both, judged)}")
    print()

    covered = held(ours, judged, 0.025, 0.975).groupby("week").mean()
    for week, limit in {1: 0.96, 2: 0.95}.items():
        name, ratio = f"forecast, Europe, week {week}", against("the hub's ensemble")[week]
        target(f"{name}: score / the ensemble's", ratio, high=limit)
        target(f"{name}: score / EpiNow2's", against("EpiNow2")[week], high=0.8)
        target(f"{name}: coverage (%)", covered[week], 90, 98)


def following_weeks(weekly: pd.DataFrame) -> pd.Series:
    """The truth for each place, day and week ahead, from the cases of the week to each day."""
    weekly = weekly.rename_axis(index="day", columns="place")
    following = {week: weekly.shift(-week, freq="7D").unstack() for week in (1, 2)}
    return pd.concat(following, names=["week"]).reorder_levels(KEYS).dropna()


def in_parts(ours: pd.DataFrame, held_out: str) -> dict[str, pd.DataFrame]:
    """All the forecasts, those on which constants were chosen, and the rest."""
    late = ours.index.get_level_values("day") >= held_out
    return {"all": ours, "chosen on": ours[~late], "held out": ours[late]}


def compare(
    parts: dict[str, pd.DataFrame], rival: pd.DataFrame, truth: pd.Series, title: str
) -> pd.Series:
    """Print a row for each part. Return the ratios of the scores on the part named "all"."""
    theirs = interval_scores(rival, truth)
    scores = {name: ratios(interval_scores(ours, truth), theirs) for name, ours in parts.items()}
    rows = {name: {"score": cell(scores[name])} | coverage(parts[name], truth) for name in parts}
    show(pd.DataFrame(rows).T.rename_axis(title))
    return scores["all"]


def on_provinces(
    totals: pd.DataFrame, days: pd.DatetimeIndex, title: str, held_out: str | None = None
) -> pd.Series:
    """Against "last week again"."""
    weekly = totals.diff(7)
    last_week = weekly.unstack()
    known = {
        (place, day): totals[place][:day].dropna().tail(100) for place in totals for day in days
    }
    ours = our_forecasts(known)
    busy = last_week[ours.index.droplevel("week")].to_numpy() >= BUSY
    parts = in_parts(ours, held_out) if held_out else {"all": ours}
    parts[f"{BUSY} or more cases a week"] = ours[busy]
    return compare(parts, last_week_again(ours, last_week), following_weeks(weekly), title)


def in_indonesia(clone: str) -> None:
    """Through two large waves."""
    title = "Indonesia, 2021-22, over last week again"
    scores = on_provinces(indonesia.totals(clone), indonesia.OCCASIONS, title, indonesia.HELD_OUT)
    for week, limit in {1: 0.87, 2: 0.83}.items():
        target(f"forecast, Indonesia, week {week}: / last week again", scores[week], high=limit)


def on_dengue(clone: str) -> None:
    """Every week of two cities."""
    weekly = dengue.weekly_cases(clone)
    known = {
        (city, day): weekly[city][:day].dropna().tail(26).cumsum()
        for city in weekly
        for day in weekly[city].dropna().index[dengue.FIRST_WEEK :]
    }
    ours, truth = our_forecasts(known, disease="dengue"), following_weeks(weekly)
    rival = last_week_again(ours, weekly.unstack())
    scores = compare(in_parts(ours, dengue.HELD_OUT), rival, truth, "dengue, over last week again")
    for week, half in held(ours, truth, 0.25, 0.75).groupby("week").mean().items():
        target(f"forecast, dengue, week {week}: / last week again", scores[week], high=0.97)
        target(f"forecast, dengue, week {week}: the 50% band held (%)", half, 45, 57)


def on_influenza(clone: str) -> None:
    """From the counts as they stood each week, against the ensemble of FluSight's teams."""
    rival = flusight.ensemble(clone)
    ours = our_forecasts(flusight.known_totals(clone, rival.index.unique("day")), 7, "influenza")
    truth = following_weeks(flusight.weekly_cases(clone))
    title = "influenza, over the ensemble"
    for week, ratio in compare(in_parts(ours, flusight.HELD_OUT), rival, truth, title).items():
        target(f"forecast, influenza, week {week}: / the ensemble's", ratio, high=1.08)


def accuracy() -> None:
    """Score on the papers' provinces, and on each series for which a variable names a clone."""
    totals = pd.DataFrame({name: cases.confirmed for name, cases in public.provinces().items()})
    on_provinces(totals, LATE_2020, "Indonesia, late 2020, over last week again")
    for variable, source, score in [
        ("INDONESIA", indonesia, in_indonesia),
        ("DENGUE", dengue, on_dengue),
        ("FLU", flusight, on_influenza),
        ("HUB", hub, on_the_hub),
    ]:
        if clone := clones.given(variable, source.NAME, source.COMMIT):
            score(clone)
