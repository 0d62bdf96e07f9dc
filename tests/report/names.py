"""Names that a browser, a spreadsheet or matplotlib would act on."""

SCRIPT = "<script>alert(1)</script>"
FORMULA = "=1+1"
MATH = "_$x^{$ <b>&amp;"
