"""The words that are evidence of a role. None decides alone against what the tables show."""
# ruff: noqa: RUF001


def word_set(*lines: str) -> frozenset[str]:
    return frozenset(" ".join(lines).split())


ORDER = word_set(
    "job jobs order orders batch lot task wo po mo workorder ticket auftrag charge los commande",
    "ordre trabajo pedido orden ordine lote lotto tarea",
    "заказ работа 작업 주문 作业 工件 订单 ジョブ",
)
PRODUCT = word_set(
    "product products item items part sku article material recipe model produkt artikel produit",
    "producto produto prodotto изделие продукт 제품 품목 产品 製品",
)
JOB = ORDER | PRODUCT
IDENTIFIER = word_set(
    "id no nr num number nummer numero numéro número code ref reference name index idx key serial",
    "pos position seq sequence row номер 번호 编号",
)
MACHINE = word_set(
    "machine machines stage station resource workcenter workcentre workstation equipment maschine",
    "anlage arbeitsplatz máquina maquina macchina poste станок машина 기계 설비 机器 设备 機械",
)
STEP = word_set("step operation op process vorgang schritt étape etapa fase 공정 工序 工程")
PLANT_LINE = word_set(
    "line linie ligne línea linea linha lijn linia linje linja линия 라인 产线 ライン"
)
LINE = PLANT_LINE | word_set("center centre")
FAMILY = word_set(
    "family families group type class category familie gruppe famille familia famiglia семейство",
    "группа 제품군",
)
# The headers of columns that hold labels, and of those that hold the places where work is done.
LABEL = JOB | FAMILY | IDENTIFIER
STATION = MACHINE | STEP | LINE

FROM = word_set(
    "from previous prev predecessor pred preceding prior before last",
    "old outgoing source src origin",
    "von vorher vorgänger alt desde anterior précédent precedente из от 이전 从 前",
)
TO = word_set(
    "to next successor succ succeeding following subsequent after new incoming target destination",
    "dest nach nachher nachfolger neu vers suivant hasta siguiente para successivo 다음 到 后 次",
)
# These are also letters and small words, so they count only as a pair.
SHORT_FROM, SHORT_TO = word_set("de da с i"), word_set("a à в на до j")
ROWS, COLUMNS = (
    word_set("row rows zeile zeilen down"),
    word_set("column columns spalte spalten across"),
)
START_WORDS = ("start", "initial", "begin", "first", "none", "idle", "anfang", "début", "inicio")
START = word_set(*START_WORDS, "inizio старт начало 시작 초기 开始 開始")
ANY = word_set("* any all default other others else rest alle sonst standard autres otros")
FORBIDDEN = word_set(
    "x × ✗ ✘ ❌ forbidden prohibited never impossible inf infinity ∞ verboten interdit prohibido"
) | {"not allowed", "not possible"}
TOTAL = word_set(
    "total totals subtotal sum average avg mean summe gesamt итого всего 합계 合计 合計"
) | {"grand total"}

TIME = word_set(
    "time times duration processing proc run runtime pt zeit dauer temps durée tiempo duración",
    "tempo durata время 시간 时间 時間",
)
SETUP = word_set(
    "setup setups changeover changeovers rüstzeit rüstzeiten rüsten umrüstzeit changement cambio",
    "makeready переналадка 셋업 段取",
)
SETUP_MODES = frozenset({"anticipatory", "non-anticipatory"})
CLEANING = word_set("cleaning clean cleanout washout switch switching transition change")
RELEASE = word_set(
    "release released eta arrival arrivals arrives arrive ready earliest available availability",
    "freigabe ankunft frühester verfügbar arrivée disponible disponibilité llegada liberación",
    "поступление 도착 到达",
)
DUE = word_set(
    "due duedate deadline fällig fälligkeit termin liefertermin lieferdatum frist échéance délai",
    "vencimiento plazo scadenza срок 납기 交期 納期",
)
# With a word for a date, or above dates, these are due dates too.
DELIVERY = word_set(
    "delivery deliver ship shipping dispatch promised promise",
    "required requested need needed latest",
    "finish complete done lieferung livraison entrega consegna",
)
DATE = word_set("date day by datum fecha data дата 날짜 日期")
WEIGHT = word_set("weight weights gewichtung")
QUANTITY = word_set(
    "quantity quantities qty qnty amount demand units pieces pcs menge stück stk stückzahl anzahl",
    "pallets boxes cases cartons batches lots chargen",
    "quantité qté cantidad quantità quantidade количество 수량 数量",
)
PIECE = word_set("unit units piece pieces pc pcs ea each item part stück stk pièce pieza kg t l m")
RATE = word_set(
    "rate speed throughput capacity output pph uph bpm ppm rpm leistung geschwindigkeit cadence",
    "vitesse velocidad",
)
NEVER_A_TIME = TOTAL | word_set(
    "cost costs price priority prio profit revenue margin value kosten preis priorität coût prix",
    "priorité coste costo precio prioridad цена 가격 成本 lead slack shelf expiry tardiness",
    "lateness completion makespan penalty importance",
)
MEASURE = word_set(
    "mm cm km kg lb lbs oz ml litres liters litre liter gal tons tonnes gsm micron µm μm inch",
    "inches ft metres meters eur usd gbp chf percent pct kw kwh celsius",
)
AMOUNT = QUANTITY | NEVER_A_TIME | MEASURE | WEIGHT | RATE
ATTRIBUTE = (IDENTIFIER | FAMILY | JOB | MEASURE | DATE) | word_set(
    "width length height depth thickness diameter volume density temperature viscosity gauge mass",
    "breite länge höhe dicke gewicht largeur longueur poids ancho peso stock inventory customer",
    "client kunde note notes comment comments remark remarks description status week year month",
    "tonnage area",
    "flag rush urgent allergen yield scrap efficiency oee operators workers rank score version",
)
# Attributes in one plant, and machines in another.
DOUBTFUL = word_set(
    "size colour color shade grade count level shift temp",
    "bottles rolls",
    "target goal limit before after until sheets crew",
    "start end delivery wait waiting delay buffer transport transfer farbe größe",
)
# Of those, the ones that also name where work is done.
PLACE = word_set("area zone room")
LAG = word_set(
    "wait waiting delay lag lags queue move transport transfer buffer liegezeit wartezeit"
)
# Work in one plant, and a mere wait in another.
WAITS = word_set(
    "drying cooling curing resting proofing proving ageing aging soaking settling maturing",
    "ripening holding chilling quarantine dwell cooldown trocknung trocknen abkühlung aushärten",
    "trockenzeit trocknungszeit kühlzeit abkühlzeit ruhezeit reifezeit séchage secado curado",
)
WAIT_VERBS = word_set("dry cool cure rest proof soak settle mature ripen hold chill")
PERCENTAGE = word_set("percent percentage pct efficiency yield oee utilization utilisation")
SHARES = PERCENTAGE | RATE | word_set("progress complete completed completion done scrap load")
# Above yes and no, they say whether a row counts.
GATE = word_set(
    "flag hold blocked block locked frozen allowed eligible permitted capable compatible feasible",
    "possible can qualified active enabled disabled approved confirmed released available ready",
    "include included exclude excluded skip valid plan schedule gesperrt aktiv erlaubt freigegeben",
)
WORK = word_set(
    "print press mix blend fill cut bake cook pack wrap glue fold weld drill mill grind saw turn",
    "coat laminate label cap seal extrude mould mold stamp dye weave slit trim oven lathe kiln",
    "cutter cutting wrapper wrapping gluing gluer baking laminating laminator extruder extrusion",
    "labelling labeller capper slitter packaging assembly",
)
ANY_STEP = STATION | IDENTIFIER | JOB | PLACE | TIME | PIECE
ANY_STEP |= word_set("work phase cell mach stg stn col column processor stufe")
# They tell apart machines of one kind, and several figures for one time.
VARIANTS = word_set("old new left right big small large north south east west ii iii alt neu")
FIGURES = word_set(
    "gross net brutto netto fixed variable manual labour labor machine nominal theoretical",
    "effective expected optimistic pessimistic likely current",
)
OF_PEOPLE = word_set("labour labor operator man manpower staff personnel")
CURRENT = word_set(
    "current currently now running last latest previous loaded mounted installed initial starting",
    "present aktuell aktuelles letztes actuel",
)
# The titles of tables, and the headers of columns, that cannot bear on a plan.
PRICES = word_set("price prices pricing pricelist tariff invoice invoices revenue margin discount")
BESIDE_THE_POINT = PRICES | word_set(
    "contacts customers suppliers addresses notes readme about instructions help revisions",
    "changelog glossary preise preisliste kunden",
)
DESCRIPTIVE = PRICES | word_set(
    "name description customer client supplier address city country region phone email contact",
    "note notes comment comments remark remarks owner author version currency beschreibung kunde",
)
PRECEDENCE = word_set(
    "predecessor predecessors precedence pred after depends dependency dependencies prerequisite",
    "prerequisites follows successor successors vorgänger nachfolger",
)
# Words that leave the subject of a header as it is: "planned release", "net weight".
QUALIFIERS = word_set(
    "planned plan scheduled confirmed expected estimated actual net gross unit per in of the at on",
    "for to total work sales production min max surface floor",
)
ESTIMATES = word_set("min max mean average avg typical best worst old new")
PLANNED = word_set("plan planned standard std target estimate estimated est budget soll")
ACTUAL = word_set("actual actuals real measured ist")
PAST = word_set("history log archive past old done completed")
STATE = word_set("status state zustand état estado stato статус 상태 状态")
CANCELLED = word_set(
    "cancelled canceled void deleted withdrawn storniert annulé annulée cancelado annullato 취소"
)
TO_DO = word_set(
    "open released planned scheduled unscheduled new created ready firm firmed confirmed approved",
    "queued todo active backlog ok rel crtd offen freigegeben geplant neu ouvert abierto aperto",
    "prt prc setc macm",  # SAP lists these after REL
) | {"to do", "not started", "firm planned", "to plan"}
UNDER_WAY = word_set("running started progress wip")
DONE = word_set(
    "done finished complete completed closed shipped delivered erledigt fertig abgeschlossen",
    "teco clsd terminé terminado completato 완료 完成",
)
BATCHES = word_set("batches lots chargen")
BATCH = word_set("batch lot charge load shot")
COST = word_set("cost costs kosten coût coûts coste costes costo costi")
LOSSES = COST | word_set("price scrap waste")
MONEY = word_set("eur usd gbp chf euro euros dollars")
CODE = word_set("code codes level class type category grade kind stufe")
YES = word_set("yes y true ok allowed ja oui sí si ✓ ✔")
NO = word_set("no n false nein non") | FORBIDDEN
BARRED = NO | word_set("none n.a. n.a k.a. n/d nicht") | {"nicht möglich", "no aplica"}
EMPTY_LINE = word_set("clean cleaned empty cold idle startup standstill leer sauber vide")
CLOSING = word_set("end final closing shutdown ende fin")
# The ends of compound words.
ENDINGS = ("menge", "kosten", "preis", "nummer", "datum", "termin", "zeit", "dauer", "gewicht")
