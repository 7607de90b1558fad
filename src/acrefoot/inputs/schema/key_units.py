"""The units in which keys are given."""

from enum import Enum


class Unit(Enum):
    """Marks the annotation of a numeric key with its unit, for the reference page. Validation ignores it.

    A name in braces is one of the system's own units, as in `Units.spelt`. Where an annotation has several
    marks, the outermost holds, so a key can override the one that its type brings.
    """

    VOLUME = "{volume}"
    YEARLY_VOLUME = "{volume}/year"
    FLOW = "{flow}"
    AREA = "{area}"
    DEPTH = "{depth}"
    DAILY_DEPTH = "{depth}/day"
    LENGTH = "{length}"
    DAILY_LENGTH = "{length}/day"
    LEVEL = "{volume} or {length}"
    CONDUCTANCE = "{flow}/{length}"
    LENGTH_PER_FLOW = "{length}/{flow}"
    METRES = "m"
    KILOMETRES = "km"
    DEGREES = "degrees"

    DAYS = "days"
    MONTHS = "months"
    YEARS = "years"
    MONTH = "month, 1-12"
    YEAR = "year"

    MONEY = "{currency}"
    MONTHLY_MONEY = "{currency}/month"
    YEARLY_MONEY = "{currency}/year"
    MONEY_PER_AREA = "{currency}/{area}"
    MONEY_PER_TONNE = "{currency}/t"
    MONEY_A_HEAD = "{currency}/person/month"
    PRICE = "{currency}/{priced}"
    PRICE_PER_LENGTH = "{currency}/{priced}/{length}"
    POWER_PRICE = "{currency}/MWh"
    CROP_PRICE = "{currency}/harvest"

    POWER = "MW"
    ENERGY_PER_VOLUME = "MWh/{volume}"
    YIELD = "harvest/{area}"
    TONNES = "t"
    TONNES_PER_AREA = "t/{area}"
    TONNES_A_HEAD = "t/person/month"
    PEOPLE = "people"
    CHARACTERS = "characters"

    SHARE = "0-1"
    DAILY_SHARE = "share/day"
    MONTHLY_SHARE = "share/month"
    YEARLY_SHARE = "share/year"
    #: A share that may be more than 1.
    RATIO = "ratio"
    PERCENT = "percent"
    MULTIPLIER = "multiplier"
    #: A number that matters only in proportion to others.
    RELATIVE = "weight"
    #: A schedule that is 1 when a rule applies, and 0 when it does not.
    SWITCH = "0 or 1"
    #: A count, a rank, a code or a coefficient without dimensions.
    NUMBER = "number"

    OF_INDEX = "as the index"
    OF_SERIES = "as the series"
    OF_VARIABLE = "as the variable"
    OF_KEY = "as the key"
    OF_FURROW = "as fitted"
