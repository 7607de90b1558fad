"""The package's version, which the build and the results file read."""

VERSION = "0.1.0"

#: Raised whenever a corrected rule gives other results from the same inputs, so that work which is resumed
#: does not mix the two. What was stored without it is of the first edition.
RULES_EDITION = 2
