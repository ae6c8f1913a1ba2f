"""What the roles of a column are called on the page, each with a line of help."""

ROLES = {
    "time": ("Lifetime or loss", "The values to be fitted."),
    "event": ("Status", "Says whether each value was seen or is censored."),
    "covariates": ("Covariate", "It multiplies the intensity."),
    "date": ("Date of the loss", "A date or a year. It gives the number a year, and so the annual figures."),
    "cause": ("Cause", "How each event came about, such as a failure mode. Each gets its own distribution."),
    "age": ("Age", "For a mortality table: the age in years at time 0."),
    "sex": ("Sex", "For a mortality table."),
    "calendar_year": ("Calendar year", "For a mortality table: the year of time 0."),
    "limit": ("Policy limit", "A loss that reaches its limit is censored: the full loss is at least that."),
    "upper": (
        "Upper bound",
        "For intervals: the value lies above the lifetime column and at most here. Not for a policy limit.",
    ),
    "entry": ("Entry time", "Left truncation: a row is in the data only because it exceeds this value."),
    "deductible": (
        "Deductible",
        "The values are payments net of it: a loss is their sum, and is seen only above it.",
    ),
    "cutoff": ("Cutoff", "Right truncation: a row is in the data only because it is at most this value."),
    "weights": ("Weights", "How many observations each row stands for."),
    "censored_weights": ("Number censored", "In a life table: how many leave each row without the event."),
    "at_risk": ("Number at risk", "In a table of counts: how many were at risk, inspected or shipped."),
    "returns": ("Returns", "In a warranty chart: how many of each shipment came back in this period."),
    "subject": ("Unit", "Where a unit or a subject has several rows: whose each is."),
    "start": ("Start date", "With it, the lifetime column holds end dates, and lifetimes are in days."),
    "last_seen": ("End of follow-up", "The date or time at which a row without a lifetime is censored."),
    "cluster": (
        "Cluster",
        "Rows with the same label share their scaling (shared frailty), in groups of any size.",
    ),
    "pair": ("Pair identifier", "For a long table: rows that share it are fitted jointly."),
    "member": ("Member of the pair", "Tells the rows of a pair apart. Without it, their order does."),
}
# Where a layout gives a role a more exact name.
IN_LAYOUT = {
    "periods": {"time": "Time", "weights": "Number of events"},
    "inspections": {"time": "Age", "at_risk": "Number inspected", "weights": "Number failed"},
    "warranty": {"at_risk": "Number shipped"},
    "spans": {"time": "End of span", "entry": "Start of span"},
    "snapshots": {"time": "Age"},
}
