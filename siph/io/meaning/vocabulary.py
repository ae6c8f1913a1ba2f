"""The words by which a column's name hints at its role. Values decide where names do not."""


def words(text: str) -> frozenset[str]:
    """The words of `text`, in which an underscore stands for a space."""
    return frozenset(word.replace("_", " ") for word in text.split())


LIFETIME = words(
    "time times duration lifetime lifetimes futime survtime stime ttf tte tenure spell loss losses amount "
    "severity exit stop tstop aval zeit dauer schaden durée temps tiempo"
)
NET = words("paid payment payments payout net indemnity settlement zahlung")
LIFETIME_HINTS = LIFETIME | words(
    "survival life followup days months years weeks hours minutes cycles miles claim claims cost paid "
    "incurred size t dur durat"
)
# These name a lifetime only if nothing above does.
LESSER_HINTS = NET | words(
    "delay delays lag wait waiting latency incubation downtime repair ttr km kilometres ageout elapsed peak"
)
UNIT_NAMES = words("unit units avalu einheit")
STEPS = words("hour day week month year cycle period interval")
GROSS = words("gross ground groundup fgu gu brutto")
AMOUNTS = NET | GROSS | words("loss losses amount severity claim claims cost incurred size schaden")
MONEY = AMOUNTS | words("damage damages price charge charges expense expenses alae usd eur gbp chf dkk")
MACHINES = words(
    "hours hrs cycles miles km kilometres fail failed failure failures ttf inspection inspected units"
)

LOWER = words("lower left l lo low")
UPPER = words("upper right r u hi high")
# Pairs of these may be the bounds of a value, and the second of each may be other things too.
LOWER_BOUNDS = LOWER | words("from min minimum lb von ab untere untergrenze de desde over above after")
UPPER_BOUNDS = UPPER | words("to max maximum ub bis obere obergrenze à a hasta under below upto before")
BEGINNINGS = words("start begin beginning tstart beginn anfang début inicio")
ENDINGS = words("end stop tstop finish ende fin")
INSPECTIONS = words("inspected inspection good ok negative")

ENTRY = words("entry enter truncation trunc threshold tstart start")
ENTRY_HINTS = ENTRY | words(
    "entered enrolment enrollment enrol enroll ltrunc truncated eintritt agein timein"
)
CUTOFFS = words("cutoff cut rtrunc")
CUTOFF_HINTS = CUTOFFS | words(
    "elapsed window horizon observed observation available max maximum since truncation"
)
DEDUCTIBLES = words(
    "deductible deductibles deduct ded retention sir excess xs attachment franchise selbstbehalt"
)
LIMITS = words("limit limits cap deckungssumme plafond")
COVER = words("policy cover coverage claim occurrence per of liability indemnity eur usd gbp")
FILLERS = words("age time at bound limit end left reporting notification")

WEIGHTS = words("weights freq frequency count counts")
QUANTITIES = words(
    "qty quantity quantities anzahl häufigkeit menge stück stückzahl "
    "effectif effectifs cantidad frecuencia fréquence aantal cnt multiplicity replicates"
)
NUMBER_OF = words("n no nr num number nb nombre número")
FAILURES = words("failures failed deaths died dead events d")
SUSPENSIONS = words("censored suspended suspensions withdrawn withdrawals lost survivors removed c")
AT_RISK = words("risk atrisk nrisk entering exposed alive survivors surviving living lx")
INSPECTED = words("inspected tested examined sampled screened")
SHIPPED = words("shipments shipped sales sold produced production installed volume")
CHANCES = words("survival surv s reliability probability prob km retention cdf incidence proportion percent")
THINGS = (FAILURES - {"d", "dead", "died", "failed"}) | words(
    "units items parts pieces pcs claims losses cases patients subjects people "
    "persons policies observations obs records"
)

MOMENTS = words("time timestamp stamp ts epoch date at")
BIRTHS = words("birth born dob birthdate brthdt")
STARTS = words("start begin from entry birth installed install opened admission diagnosis issue enrolled")
START_HINTS = STARTS | words(
    "enroll enrol enrollment enrolment randomised randomized randomisation randomization rand baseline "
    "index surgery dx onset startdt installation commissioned sold"
)
ENDS = words("end stop to exit death failure closed discharge last finish removed")
EVENTS = words("death died dod dead failure failed fail event relapse progression recurrence")
LAST_SEEN = words("last contact followup follow fu lfu seen censor censored censoring cens visit alive known")

ENDPOINT_NAMES = words("paramcd param endpoint endpoints endpunkt")
ENDPOINTS = words(
    "os pfs dfs efs rfs ttp dss dor ttf dmfs overall_survival "
    "progression-free_survival progression_free_survival"
)
CONTROLS = words("placebo control controls obs observation standard soc sham untreated comparator reference")
GROUPS = words("arm group grp treatment treat treated trt trtp rx cohort segment")
CLUSTERS = words("cluster clinic centre center hospital site family litter household ward batch lot")
LABELS = words(
    "id ids no nr num number index idx row rowid rownames key code serial ref unnamed zip phone year"
)
SUBJECTS = words(
    "patient subject policy case unit obs observation record customer person item sample n inst pid ptid"
)
UNIT_LABELS = words("id subject subjid usubjid patient pid ptid serial unit customer person")
SEXES = words("m f w male female man woman men women")
# Columns that describe a row, or are another outcome, whatever their values look like.
TRAITS = words(
    "age dose score weight height grade stage group arm temperature temp stress load voltage priority"
)
OTHER_OUTCOMES = (
    LIFETIME - {"time"}
    | AMOUNTS
    | ENDPOINTS
    | EVENTS
    | words("total reserve outstanding premium expense expenses alae value")
)
