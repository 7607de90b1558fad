"""The package's version, which the build and the results file read."""

VERSION = "0.1.0"
