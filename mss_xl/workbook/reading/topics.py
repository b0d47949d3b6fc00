"""The one table of what bears on a plan: columns that are refused unless a setting settles them."""

from enum import Enum, auto
from typing import NamedTuple

from mss_xl.workbook.reading import meanings, words
from mss_xl.workbook.reading.words import Words


class When(Enum):
    """The rows that make a column matter."""

    NOT_ALL_OPEN = auto()
    SOME_MARKED = auto()
    SOME_UNMARKED = auto()
    PARTLY_FILLED = auto()
    OF_SEVERAL_KINDS = auto()
    SEVERAL_FOR_ONE_NAME = auto()
    SEVERAL_FOR_ONE_ITEM = auto()
    """On Components, the item is the component. Elsewhere it is the row's name."""
    SEVERAL_FOR_ONE_PAIR = auto()
    """For one product and component."""
    NOT_ALL_ONE = auto()
    NOT_A_PLAIN_UNIT = auto()
    """Text other than a unit of goods or of time."""
    ENDS_EARLY = auto()
    HAS_PASSED = auto()
    STARTS_LATE = auto()
    STEPS_WITHOUT_ROUTE = auto()


class Topic(NamedTuple):
    """Columns that are refused, unless a setting says what to do with them."""

    headers: Words
    sheets: str
    when: When
    fault: str
    """It goes on from "The column 'X'"."""
    remedy: str = ""
    """Empty where a filter is the remedy."""


_ROWS = "Demand, Receipts, Opening stock, Components, Routes"
_OTHERS = "Demand, Receipts, Components, Routes, Machines, Lines, Calendar, Fixed lots"
_OTHERS += ", Changeovers, Shifts"
LISTS = f"{_OTHERS}, Opening stock, Maintenance"
_BY_PERIOD = "Calendar, Lines, Periods, Costs, Fixed lots"
_OVER = (words.CANCELLED | words.DONE).but(words.MONEY, Words("to~be"))
_FROM = Words("valid~from effective start gültig~ab gültig~von", "from", Words("", "to"))
_UNTIL = Words(
    "until through valid~to datub last~period last~week ending jusqu hasta",
    "to end bis till thru ende fin",
)

_OF_A_LOT = Words(
    "expir verfall haltbar péremption caduc scadenz best~before use~by receiv receipt eingang "
    "réception entrada manufact product herstell fabrica batch charge count zähl moved movement "
    "put~away",
    "last letzte mhd exp mfg lot in gr",
    Words("as~of"),
)

TOPICS = (
    Topic(words.STATUS, LISTS, When.NOT_ALL_OPEN, "gives a status"),
    Topic(
        words.ACTIVE.but(words.CANCELLED),
        LISTS,
        When.SOME_UNMARKED,
        "says that some rows are not in use",
    ),
    Topic(_OVER, _OTHERS, When.SOME_MARKED, "marks some rows as cancelled or done"),
    Topic(
        words.CANCELLED.but(words.MONEY),
        "Opening stock",
        When.SOME_MARKED,
        "marks some stock as not to be used",
    ),
    Topic(
        Words("disposition condition quality qualität zustand direction owner eigentüm", "grade"),
        "Opening stock",
        When.SEVERAL_FOR_ONE_NAME,
        "gives one product several kinds of stock",
    ),
    Topic(
        _OVER.but(words.LAST),
        "Maintenance",
        When.SOME_MARKED,
        "marks some jobs as cancelled or done",
    ),
    Topic(
        words.ACTUAL.but(words.QUANTITY, words.MONEY),
        "Demand, Receipts",
        When.SOME_MARKED,
        "says that some rows have been delivered",
    ),
    Topic(
        Words(
            "ship~date invoice receipt delivery~note rechnung lieferschein wareneingang factur "
            "arrived tracking",
            "grn",
            *(words.DUE.but(Words("note arrived")), words.CUSTOMER, words.MONEY, words.QUANTITY),
            Words("plan confirm schedul estimat"),
        ),
        "Demand, Receipts",
        When.PARTLY_FILLED,
        "is filled for some rows only, which may have been delivered",
    ),
    Topic(
        Words("conversion umrechnung", "factor faktor"),
        "Demand, Receipts, Opening stock",
        When.NOT_ALL_ONE,
        "says that quantities are in another unit than the stock",
        "Multiply the quantities by it.",
    ),
    Topic(
        Words("pack~size case~size per~pack per~box per~case per~carton packungsgröße"),
        "Demand, Receipts, Opening stock",
        When.SEVERAL_FOR_ONE_NAME,
        "gives one product several sizes of pack",
        "If the quantities count packs, multiply them by it.",
    ),
    Topic(
        words.BASIS | words.UNIT,
        "Routes",
        When.NOT_A_PLAIN_UNIT,
        "may say what the rates or times are in",
        "Convert them to one unit, and put that in their header, as in Rate (per hour).",
    ),
    Topic(
        Words("probab wahrscheinlich likelihood", "chance"),
        "Demand, Receipts",
        When.NOT_ALL_ONE,
        "says that some rows are not certain",
    ),
    Topic(
        Words("expir verfall haltbar péremption caduc best~before use~by", "mhd"),
        "Opening stock",
        When.HAS_PASSED,
        "says that some stock has expired",
    ),
    Topic(
        words.TIME.but(words.DAY, words.CREATED) | _FROM | _UNTIL,
        "Shifts",
        When.SOME_MARKED,
        "says when a row holds",
        "A row with weekdays holds in every week. For other weeks, enter their dates under Days.",
    ),
    Topic(
        Words("approv releas freigegeben genehmigt qualified", "", words.TIME, words.QUANTITY),
        "Components, Routes, Demand, Receipts",
        When.SOME_UNMARKED,
        "says that some rows are not approved",
    ),
    Topic(
        Words(
            "optional substitut ersatz alternative~item alternativposition alt~group alt~item",
            "option",
        ),
        "Components",
        When.SOME_MARKED,
        "says that some components may not be needed",
    ),
    Topic(words.SITE, LISTS, When.OF_SEVERAL_KINDS, "names several plants or companies"),
    Topic(words.VERSION, _ROWS, When.SEVERAL_FOR_ONE_NAME, "gives several versions or measures"),
    Topic(
        words.REVISION,
        "Components",
        When.SEVERAL_FOR_ONE_PAIR,
        "gives several revisions",
    ),
    Topic(
        (words.TIME | Words("snapshot stichtag as~of")).but(
            _OF_A_LOT, words.MEASURE.but(words.STOCK)
        ),
        "Opening stock",
        When.SEVERAL_FOR_ONE_NAME,
        "gives one product's stock on several dates",
    ),
    Topic(
        Words(
            "stückliste bill~of recipe rezept",
            "bom",
            words.QUANTITY,
            words.UNIT,
            words.TYPE,
            Words("level stufe", "item line pos position"),
        ),
        "Components",
        When.SEVERAL_FOR_ONE_NAME,
        "gives one product several bills of materials",
    ),
    Topic(
        Words("ebene stufe niveau nivel livello", "level lvl"),
        "Components",
        When.SEVERAL_FOR_ONE_NAME,
        "puts one product's components on several levels",
        "Give each row its direct parent as its Product.",
    ),
    Topic(
        words.PARENT.but(words.QUANTITY, Words("", "per")),
        "Components",
        When.SEVERAL_FOR_ONE_NAME,
        "gives other parents than the Product",
        "Name it in Components product column.",
    ),
    Topic(
        words.TYPE,
        "Demand, Receipts, Opening stock",
        When.NOT_ALL_OPEN,
        "gives several types of row",
    ),
    Topic(
        words.UNIT,
        "Demand, Receipts, Opening stock, Components, Fixed lots",
        When.SEVERAL_FOR_ONE_ITEM,
        "gives one product several units",
        "Convert its quantities to one unit.",
    ),
    Topic(
        _UNTIL.but(words.CUSTOMER),
        _BY_PERIOD,
        When.SOME_MARKED,
        "says how long a row holds",
        "A row holds for one period: enter a row for each.",
    ),
    Topic(
        _UNTIL | Words("expir"),
        "Components, Routes, Machines",
        When.ENDS_EARLY,
        "says that some rows don't hold for the whole plan",
    ),
    Topic(
        _FROM,
        "Components, Routes, Machines",
        When.STARTS_LATE,
        "says that some rows hold only from a later date",
    ),
    Topic(
        Words("number~of anzahl quantit", "count qty no~of", Words("fail stop")),
        "Machines",
        When.NOT_ALL_ONE,
        "counts machines",
        "A row is one machine: enter a row for each.",
    ),
    Topic(
        Words("efficien utili nutzungsgrad rendement", "oee"),
        "Machines, Routes, Lines",
        When.NOT_ALL_ONE,
        "says that lines make less than their rates",
        "Multiply the rates or the working time by it.",
    ),
    Topic(
        Words("base~q basismenge"),
        "Routes",
        When.NOT_ALL_ONE,
        "says that times are for several units",
        "Give each time for one unit, and delete this column.",
    ),
    Topic(
        Words("break pause lunch descanso"),
        "Shifts",
        When.SOME_MARKED,
        "gives breaks",
        "Enter one row for the hours before a break, and one for those after it.",
    ),
    Topic(
        Words("every interval frequen recur repeat"),
        "Maintenance",
        When.SOME_MARKED,
        "says that jobs recur",
        "A row is done once: enter a row for each time.",
    ),
    Topic(
        (words.PERIOD | words.WEEK | words.MONTH).but(
            meanings.MEANINGS["Maintenance from_"],
            meanings.MEANINGS["Maintenance to"],
            words.CREATED,
            words.LAST,
        ),
        "Maintenance",
        When.SOME_MARKED,
        "says when jobs are done",
        "For fixed dates, head it From, and copy it to a column To. A job may be put off if it "
        "has no To, and brought forward if it has no From.",
    ),
    Topic(
        Words(
            "operation operaci operazion sequence vorgang arbeitsgang étape",
            "op step seq process activity stage task",
        ),
        "Routes",
        When.STEPS_WITHOUT_ROUTE,
        "gives steps, but rows without a Route are alternatives",
        "If a unit goes through all of its product's rows, enter the header of the products in "
        "the setting Routes route column. Or give the steps the same name in a column Route.",
    ),
)
"""The first that fits a column's header, and whose rows matter, is told."""

_NO_ORDER = Words(
    "estimate blanket proposal prospect requisition rahmen devis presupuesto", "rfq failed"
)
RULED_OUT = {
    "Demand": _NO_ORDER | Words("credit~note credit~memo gutschrift", "sent return returns rma"),
    "Receipts": _NO_ORDER,
    "Opening stock": Words(
        "scrap damage defect defekt inspection prüfung quality consign konsign ausschuss schrott "
        "rebut partner~location partners/ in~transit non~conform return retour ship~back "
        "showroom subcontract",
        "qc qa mrb rma customer customers",
    ),
    "Components": Words(
        "by~product co~product nebenprodukt kuppelprodukt sous~produit subproduct per~lot "
        "per~batch per~order",
        "fixed dnp text",
    ),
    "Shifts": Words("over~time überstund mehrarbeit optional", "break lunch pause"),
    "Maintenance": Words("daily weekly monthly quarterly wöchentlich monatlich"),
}
"""By sheet: values that say, under any header, that a row doesn't count as the others do."""
OTHER_QUANTITIES = {
    **dict.fromkeys(("Demand", "Receipts", "Fixed lots"), meanings.ORDER_AMOUNTS),
    "Components": meanings.USAGE,
    "Opening stock": meanings.STOCK_AMOUNTS,
}
"""By sheet: the headers of figures that could be meant in place of its quantity."""
