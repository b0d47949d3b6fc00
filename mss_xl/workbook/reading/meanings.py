"""The words by which users and ERP systems head the columns that a plan reads."""

from mss_xl.workbook.reading import words
from mss_xl.workbook.reading.words import Words

_NO_AMOUNT = (words.MONEY, words.KIND, words.PERIOD, words.FAMILY)
_BASE = Words(
    "basis batch~size batch~q lot~size losgröße bmeng parent~q output~q header~q per~100 "
    "per~series",
    "base output yield",
)
AMOUNT = words.QUANTITY.but(*_NO_AMOUNT, words.STOCK, words.LIMIT, words.PACK)
USAGE = (words.QUANTITY | Words("usage consum verbrauch einsatz", "per amount")).but(
    *_NO_AMOUNT,
    words.STOCK,
    words.LIMIT,
    words.PACK,
    _BASE,
    Words("scrap ausschuss total extended", "ext"),
)
ORDER_AMOUNTS = (words.QUANTITY | words.REST).but(
    *_NO_AMOUNT,
    words.STOCK.but(words.OPEN_AMOUNT),
    words.LIMIT,
    words.PACK,
    words.IDENTIFIER.but(words.QUANTITY, words.REST),
)
_NO_STOCK = (*_NO_AMOUNT, words.LIMIT, words.IDENTIFIER, Words("days cover turn locat"))
STOCK_AMOUNTS = (words.STOCK | words.HELD | words.COUNTED).but(*_NO_STOCK)
_ON_HAND = words.STOCK.but(*_NO_STOCK, words.UNIT)
_SETUP = Words("set~up change~over rüst umrüst réglage préparation preparaci attrezzag przezbroj")

MEANINGS = {
    "product": words.PRODUCT,
    "component": words.CHILD,
    "machine": words.MACHINE,
    "line": words.MACHINE | words.LINE,
    "Machines line": Words("linie ligne línea linha linia линия"),
    "quantity": AMOUNT,
    "Components quantity": USAGE,
    "receipts": AMOUNT,
    "fixed_lots": AMOUNT,
    "initial_stock": _ON_HAND,
    "safety_stock": Words(
        "safety sicherheitsbest sécurité seguridad sicurezza min~stock minimum~stock mindestbest "
        "buffer"
    ),
    "max_stock": Words("max~stock maximum~stock höchstbestand storage~capacity stock~max"),
    "min_lot": Words("min~order minimum~order min~batch minimum~batch mindestlos mindestm", "moq"),
    "lot_multiple": Words("rundungswert rounding~value"),
    "lead_time": Words("lead~time lieferzeit beschaffungszeit vorlaufzeit délai plazo levertijd"),
    "setup_time": _SETUP.but(words.MONEY),
    "setup_cost": Words("rüstkosten order~cost ordering~cost change~over~cost"),
    "holding_cost": Words("holding carrying storage lagerkost stockage almacenaje mantenimiento"),
    "backorder_cost": Words(
        "penalt pénalit strafe back~order backlog stock~out verzug fehlmeng", "late"
    ),
    "lost_sale_cost": Words("lost~sale"),
    "rate": Words("per~hour /h speed leistung cadence throughput", "uph pph", words.MONEY),
    "capacity_per_unit": Words(
        "run~time hours stückzeit bearbeitungszeit", "hrs minutes each", words.MONEY, _SETUP
    ),
    "max_load": Words(
        "capacit kapazit capacidad speed leistung throughput per~hour",
        "rate",
        words.MONEY,
        Words("hourly labo"),
    ),
    "length": Words("hours stunden heures horas shifts schichten capacit working~time"),
    "base_quantity": _BASE.but(words.UNIT, words.MONEY),
    "yield_": Words("yield ausbeute rendement rendimiento scrap ausschuss reject waste"),
    "order": Words(
        "sales~order order~n order~id order~ref auftrag beleg commande pedido ordine заказ",
        "order so document",
        *(words.TIME, words.QUANTITY, words.MONEY, words.KIND, Words("priorit", "line item pos")),
    ),
    "customer": words.CUSTOMER.but(
        words.TIME,
        words.QUANTITY,
        words.MONEY,
        words.KIND,
        words.FAMILY,
        words.PRODUCT,
        Words("order ref", "po"),
    ),
    "priority": Words("priorit priorid priorytet приоритет", "prio"),
    "Changeovers from_": words.START | Words("previous vorgänger", "de da"),
    "Changeovers to": Words("next nachfolger", "to nach auf vers a"),
    "Changeovers time": (
        _SETUP | words.DURATION | Words("zeit temps tiempo tempo", "mins hrs")
    ).but(words.MONEY, words.IDENTIFIER, words.KIND, words.FAMILY),
    "Changeovers cost": Words("cost kost coût € $ £", "", words.COST_CENTRE),
    "Maintenance from_": words.START | Words("earliest frühest"),
    "Maintenance to": words.END | Words("latest spätest deadline", "due"),
    "Shifts from_": words.START,
    "Shifts to": words.END,
    "days": words.DAY | Words("wochentag", "days tage jours días giorni dagen"),
    "made": Words(
        "actual produc output complet gefertigt gutmenge réalis fabricad",
        "ist good done real yield",
    ),
    "locked": Words("frozen freeze fixiert figé", "firm fix fixed lock keep move"),
    "duration": words.DURATION,
    "scrap": Words(
        "scrap wast shrink attrition ausschuss verschnitt schwund rebut perte merma scarto", "loss"
    ),
}
"""By a column's key, or its sheet and key. They find a column that is sought, and show any other
to be a near miss."""

PLANNING = Words(
    "hour stunde heure hora shift schicht overtime capacit cost kost penalt stock inventor lead "
    "horizon backorder backlog setup changeover efficien utili scrap yield working batch",
    "oee days weeks periods lot",
)
"""In the name of a setting that mss_xl doesn't have."""
