"""The product's version, and that of the files it stores."""

VERSION = "0.1.0"
FORMAT = 1
