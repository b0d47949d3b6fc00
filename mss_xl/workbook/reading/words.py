"""The words that tell what a header or a value is about."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """In lower case, without accents, and with spaces between the words of dueDate and DUE_DATE."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|_", " ", text)
    letters = unicodedata.normalize("NFKD", spaced.casefold().replace("ł", "l").replace("ı", "i"))
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


class Words:
    """A set of texts. `stems` count anywhere in one, as in Liefermenge, and `whole` words alone.

    A ~ in a word is a gap that may be missing. A text with any of `unless` is not in the set.
    """

    def __init__(self, stems: str, whole: str = "", *unless: "Words") -> None:
        patterns = list(map(_pattern, stems.split()))
        patterns += [rf"(?<![^\W\d]){_pattern(word)}(?![^\W\d])" for word in whole.split()]
        self._parts = [("|".join(patterns), unless)] if patterns else []

    def __contains__(self, text: str) -> bool:
        return any(
            _has(pattern, text) and not any(text in each for each in unless)
            for pattern, unless in self._parts
        )

    def __or__(self, other: "Words") -> "Words":
        both = Words("")
        both._parts = self._parts + other._parts
        return both

    def but(self, *others: "Words") -> "Words":
        fewer = Words("")
        fewer._parts = [(pattern, unless + others) for pattern, unless in self._parts]
        return fewer


@lru_cache(maxsize=65_536)
def _has(pattern: str, text: str) -> bool:
    return bool(re.search(pattern, plain(text)) or re.search(pattern, plain(text.lower())))


def _pattern(word: str) -> str:
    return r"\W*".join(re.escape(plain(part)) for part in word.split("~"))


# What a column holds

PRODUCT = Words(
    "product produkt produit produto prodotto artikel article articul articol artigo artyku "
    "materia matnr sku item tuote výrobek wyrób towar termék cikk товар продук артикул номенклатур "
    "издели 产品 物料 商品 品目 品番 製品 제품 품목 stock~code partn",
    "part parts teil teile vare ürün malzeme model ref référence referencia",
    Words("production partner"),
)
PARENT = Words(
    "parent assembl finished baugruppe kopf erzeugnis übergeordnet padre composé nadrzędn 父 親",
    "header fg assy pai",
    Words("sub~assembl"),
)
CHILD = Words(
    "component komponent composant child ingredient zutat rohstoff insumo onderdeel składnik "
    "sub~assembl idnrk mtl~part bom~line компонент 子",
    "raw hijo figlio filho comp",
)
DESCRIPTION = Words(
    "descri name bezeich beschreib omschrijv désignation libellé nombre nazwa název kurztext "
    "наименован назван 名称 品名",
    "desc text nom nome naam opis title",
)
FAMILY = Words("famil group grupp grupo grupa categor kategor class klasse brand marke hierarch")
MONEY = Words(
    "price preis prix preci preço prezzo prijs cena hinta fiyat cost kost coût custo revenue "
    "umsatz betrag importe montant valeur valor wartość profit margin discount rabatt freight "
    "цена стоимост выручк 价 金额 金額 単価 € $ £ %",
    "value wert nettowert pris tax vat eur usd gbp msrp",
    Words("custom"),
)
QUANTITY = Words(
    "quant qty menge anzahl stück bedarf cantidad cantitate aantal hoeveel antal ilość množstv "
    "määrä mennyiség miktar količin jumlah demand forecast prognose prévision pronóstico "
    "requir consensus количеств кол-во спрос 数量 需求 수량",
    "units unidades pcs pieces piezas pezzi qté qtd qtde qta stk szt adet cant volume kwmeng sold "
    "ordered bestellt commandé",
)
UNIT = Words(
    "einheit unidad unité unità jednostk eenheid enhet yksikkö birim meins единиц 单位 單位 単位",
    "unit uom um me u/m ume udm jm",
    MONEY,
    Words("business weight gewicht organi"),
)
STOCK = Words(
    "stock bestand inventor on~hand existenc giacenz estoque voorraad zapas lagersaldo labst "
    "unrestricted verwendbar остат 库存 在庫 재고",
    "soh qoh balance saldo",
)
LIMIT = Words(
    "safety sicherheit sécurité seguridad reorder melde minim maxim mindest target ziel",
    "min max moq",
)
PACK = Words("pack pallet palett carton per~box per~case price~unit round")
OPEN_AMOUNT = Words(
    "open offen ouvert abiert outstanding remain pendien pendent residu restant reste restmenge",
    "balance rest backlog",
)
_OF_DELIVERY = Words(
    "delivered geliefert livré entregad consegnat received reçu recibid recebid shipped invoiced "
    "billed fulfilled dispatched despatched",
    "desp",
)
DELIVERED = _OF_DELIVERY.but(
    OPEN_AMOUNT, Words("undeliver unship unfulfil uninvoic unbill to~be", "not nicht non")
)
REST = OPEN_AMOUNT | _OF_DELIVERY
REST |= Words("undeliver unship to~be confirmed bestätigt cancel reject")
HELD = Words(
    "alloca reserv committ availab verfügbar disponib block gesperrt quarantin damaged promised",
    "free frei picked",
)
COUNTED = Words("counted physical gezählt zählmenge compté contad", "count", Words("last cycle"))
ON_ORDER = Words("on~order in~transit incoming bestellbestand open~po en~commande")
BASIS = Words("basis format", "per", MONEY)
ID = Words("", "id")
PERCENT = Words("% percent prozent pourcent porcent", "pct")
YES = {"yes", "y", "true", "1", "x", "ja", "j", "oui", "si", "sí", "sim", "tak", "да", "✓"}
NO = {"no", "n", "false", "0", "nein", "nee", "non", "não", "nie", "нет", "null", "none", "n/a"}
PIECES = {"pc", "pcs", "piece", "pieces", "ea", "each", "st", "stk", "stück", "unit", "units", "un"}
VALUE = ("value", "wert", "valeur", "valor", "valore", "waarde", "wartość", "hodnota", "значение")
"""Whole headers, over the figures of a list that has a row for each measure."""
IDENTIFIER = Words(
    "number nummer numer numéro beleg auftrag invoice document phone postal номер #",
    "id no nr num n° code key line pos position row index order ordre commande pedido ordine zip "
    "level seq po",
)
MEASURE = STOCK | Words("weight gewicht poids peso waga vikt paino вес 重量 lead", "kg days")
NOTE = Words("comment remark bemerk kommentar observ uwagi notiz", "note notes memo")
CUSTOMER = Words(
    "custom kunde client klant klient zákazn asiakas müşteri buyer ship~to sold~to bill~to клиент "
    "客户 顧客",
    "cust party",
)
ABOUT_PRODUCTS = Words(
    "last~year prior~year previous~year % # € $ £",
    "source price cost costs value margin revenue size pack pallet safety sku ean item family "
    "group category class type priority rank status owner average avg mean min max share ytd "
    "check hours moq amount width height length rate factor budget target variance growth plant "
    "site ly py unit units uom volume lot",
)
"""Figures that may stand beside the periods of a grid."""

# Time

PERIOD = Words(
    "period périod date datum termin fecha échéance bucket okres období jakso tarih дата период "
    "срок 日期 納期 期间",
    "data dato due when eta",
)
DUE = Words(
    "deliver liefertermin lieferdat livraison entrega consegna lever dostaw request requir promis "
    "expect arriv need wunsch échéance 納期",
    "due eta",
)
CREATED = Words(
    "creat creac créat erstell angelegt erfass entered modif updat document belegdat posting issue "
    "order~date bestelldat auftragsdat de~commande de~pedido po~date purchase~date",
    "placed ordered",
    DUE,
)
ACTUAL = Words(
    "actual~deliv actual~receipt actual~arriv actual~ship actual~date ist~liefer ist~termin "
    "livraison~réel entrega~real received~date received~on date~received delivered~date "
    "delivered~on date~delivered shipped~date shipped~on date~shipped"
)
LAST = Words("previous letzt dernier últim", "last")
OVERDUE = Words(
    "overdue past~due backlog back~order arrears rückst überfällig retard arriéré atrasad vencid "
    "arretrat scadut achterstand zaległ просроч 逾期",
    "late past",
)
YEAR = Words(
    "year jahr année jaar vuosi 年 년", "yr fy año anno ano år rok év yıl год tahun gjahr an"
)
FISCAL = Words("fisc financial geschäftsjahr exercice ejercicio", "fy gjahr")
QUARTER = Words("quarter quartal trimestre kwarta kvartal квартал 季", "qtr")
MONTH = Words(
    "month monat maand måned månad miesiąc měsíc kuukausi hónap месяц 月 월",
    "mois mes mese ay bulan mth",
)
WEEK = Words(
    "week woche semaine semana settimana tydzień týden vecka viikko hafta недел 周 週 주",
    "wk cw kw uge uke hét sem",
)
DAY = Words("giorno dzień день", "day tag jour día dag den gün 日")
WEEKDAY = Words("day tag", "mon tue wed thu fri sat sun mo di mi do fr sa so tu we th su")
TIME = PERIOD | YEAR | QUARTER | MONTH | WEEK | DAY

# What sorts rows into kinds

SITE = Words(
    "usine stabilimento zakład factory standort lieferwerk fabriek tehdas gamykla závod facility "
    "compan legal~entit buchungskreis subsidiar business~unit operating~unit data~area "
    "profit~cent "
    "gesellschaft unternehmen geschäftsbereich niederlassung société établissement filial "
    "sociedad empresa compañía sucursal società azienda bedrijf vestiging spółka företag yritys "
    "şirket завод компани организаци 工厂 工場 공장 公司 会社 회사",
    "plant planta site werk werks fabrik fábrica entity entité entidad firma mandant mandt bukrs "
    "branch sede bu org cocd plnt organization organisation",
    CUSTOMER,
    Words(
        "deliver shipping transport carrier freight supplier vendor liefera fournisseur proveedor"
    ),
)
STATUS = Words(
    "statu line~state order~state stato estado situaç situaci durum būsena állapot статус "
    "состояние 状态 状態 ステータス 상태",
    "état stan stav tila stare",
    Words("payment zahlung credit marital"),
)
VERSION = Words(
    "version versão wersja verze scenario szenario escenario key~figure kennzahl metric indicator "
    "indicador indicateur alternativ variante variant forecast~model версия 版本",
    "measure alt",
    UNIT,
)
REVISION = Words("revision änderungsstand", "rev")
TYPE = Words("type tipo тип belegart auftragsart bestellart", "typ art kind", CUSTOMER)
KIND = SITE | STATUS | VERSION | TYPE | Words("", "state")
CANCELLED = Words(
    "cancel storn annul anul reject abgelehnt absage abgesagt rechaz delet lösch supprim eliminad "
    "obsolet inactiv inaktiv inattiv retired discontinu scrapped verschrott stillgelegt blocked "
    "gesperrt bloqu blocca quarantin expired on~hold withdrawn zrušen peruu makuler atšauk töröl "
    "außer~betrieb out~of~service decommission virtual~location sperrlager "
    "отмен 取消 キャンセル 취소",
    "void voided iptal hold draft quote quotation angebot lost loekz dead restocked quar dnp "
    "purrqs",
)
DONE = Words(
    "closed complet shipped delivered received invoiced billed fulfilled dispatched erledigt "
    "abgeschlossen geliefert fakturiert cerrad entregad recibid clôtur soldé chius evaso "
    "pending~bill endliefer despatched "
    "consegnat geleverd afgesloten entregue fechad zrealizowan закрыт выполнен 完成 完了",
    "done livré livrée reçu reçue finished",
    Words("incomplet undeliver unship unfulfil uninvoic unbill unerledigt to~be", "not nicht non"),
)
_NOT_FIRM = Words(
    "unconfirm unapprov unavail unbestätigt unreleas not~conf not~avail not~appr not~act not~rel "
    "nicht~best nicht~verf nicht~gen nicht~akt nicht~frei return retour gutschrift anfrage",
    "rfq",
)
OPEN = Words(
    "open offen ouvert abiert abert apert otwart öppen åben avoin atvir otevř nyitott açık открыт "
    "confirm conferm bestätigt bevestigd potwierdz pending pendien pendent releas freigegeben "
    "liberad lancé approv genehmigt accept book plan schedul process progress bearbeitung en~cours "
    "en~curso production backorder backlog overdue await waiting allocat pick ready partial "
    "teilgeliefert transit order bestellt activ aktiv attiv actif running operational in~use "
    "in~service in~betrieb availab unrestricted releas certified forecast prognose prévision "
    "previsión demand bedarf not~started 未完",
    "new neu nuevo nouveau firm late ok sale purchase sent issued current frei free good",
    CANCELLED,
    _NOT_FIRM,
)
"""The states of a row that is to be planned."""
PARTLY = Words("partial partly teil parcial partiel parzial")
ORDINARY = OPEN | Words(
    "standard normal regular rush urgent express export domestic stock sales auftrag", "", _NOT_FIRM
)
PRIORITIES = (
    Words("urgent critical emergenc highest very~high express dringend", "rush top"),
    Words("high hoch haute alta", "yes y true x h"),
    Words("medium normal standard regular mittel moyenne media", "no n false m"),
    Words("low niedrig basse baja bassa", "l"),
)
"""From the first to be served to the last."""
ACTIVE = Words("activ aktiv attiv actif actief aktywn enabled in~use in~service includ активн")
HARMLESS = (
    CUSTOMER
    | NOTE
    | DESCRIPTION
    | FAMILY
    | TIME
    | IDENTIFIER
    | MONEY
    | Words(
        "region country countr city town territor market channel sales seller planner owner person "
        "manager supplier vendor lieferant fournisseur proveedor currenc währung payment term ship "
        "carrier transport priorit urgent rush project colour color warehouse location lager "
        "address account segment export checked contact driver operator technician supervisor "
        "responsib verantwortlich bearbeiter engineer contractor drawing zeichnung serial barcode "
        "incoterm platz emplacement ubicaci magazzino almacén entrepôt depot manufacturer "
        "hersteller origin industry department campaign store storage magasin building "
        "vertreter versand vertrieb expédi",
        "rep land by size who where dock bin rack aisle shelf zone area place hall room loc sloc "
        "lgort wh whs whse fach regal mode buy lot batch charge abc ean upc tool",
    )
)
"""Headers over kinds of rows that are all meant, such as the orders of several regions."""
ASIDE = (
    NOTE
    | CUSTOMER
    | MONEY
    | Words(
        "priorit urgent rush check geprüft review export print paid fragile hazard critical "
        "backflush purchas bought inform notif",
        "vip seen new chased called",
    )
)
"""Headers over a Yes or an X that leaves its row in the plan."""
COST_CENTRE = Words("cost~cent kostenstelle")
OWN = NOTE | COST_CENTRE
OWN |= Words(
    "scratch helper hilfs planner responsib owner drawing zeichnung colour color region sales~rep "
    "thickness width height co2 last~year",
    "my mine our own mein meine check score tool mould mold gang csr abc",
)
"""Headers that say that a column is the user's own, or only describes its rows."""
WORK = Words(
    "assembl montage montier weld schweiß paint lackier drill bohren grind schleif polish "
    "inspect deburr cutting milling turning packing bending sawing fräsen drehen sägen",
    "cut bore mill turn pack bend sand test wash dry cure mix fill",
)
"""What a step does."""

# Stop logs

MACHINE = Words(
    "machin maschin máquina macchin maszyn maskin makine equip anlage asset resource ressource "
    "arbeitsplatz workstation workcent device stroj urządzen станок машин оборудован "
    "设备 設備 설비",
    "center centre kone gép mesin",
)
LINE = Words("linie ligne línea linha linia линия station turbine robot", "line cell press unit")
START = Words(
    "start begin anfang début inicio inizio począt začát başla начал 开始 開始 시작",
    "from von desde od alku down stopped",
)
END = Words(
    "finish restart resum restor resolved koniec konec slut einde bitiş término конец оконч 结束 "
    "終了 종료 endtime enddate endzeit enddatum",
    "end ended ende fin fine fim to bis until hasta do loppu up",
)
DURATION = Words(
    "durat dauer durée duraci duraç durata duur downtime trwani trvání kesto süre elapsed "
    "ausfallzeit stillstandszeit длительн продолжительн 时长",
    "ttr mttr",
)
RUNNING = Words("uptime laufzeit operating between", "run running tbf mtbf")
LOAD = Words(
    "auslastung belastung obciążen zatížen нагрузк 负荷 geschwindigkeit vitesse velocid prędkość",
    "load last charge carga carico speed",
)
REASON = Words(
    "reason cause causa grund ursache motif motivo raison reden oorzaak przyczyn powód důvod orsak "
    "årsag neden причин 原因 理由 categor kategor fault failure fehler alarm planned geplant event",
    "syy",
)
BREAKDOWN = Words(
    "breakdown failure fault unplanned ungeplant störung ausfall defe panne avería avaria falha "
    "guasto storing awaria porucha arıza авари поломк ремонт 故障 고장"
)

TIME_UNITS = {
    "seconds": Words("second sekund segund секунд 秒", "s sec secs sek seg сек"),
    "minutes": Words("minut dakika минут 分", "min mins dk мин"),
    "hours": Words("hour stunde heure hora godz hodin час 小时", "h hr hrs std ore uur saat ч"),
    "days": Words("", "d days tage jours días giorni dni"),
}
