"""The words that labs use in headers and cells (English, German, French and Spanish), and how text is compared."""

import unicodedata
from collections.abc import Iterable


def fold(text: str) -> str:
    """Text without case, accents or extra spaces."""
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(text.casefold().split())


def word_set(words: str) -> frozenset[str]:
    """The words of a space-separated list; an underscore stands for a space inside an entry."""
    return frozenset(fold(word.replace("_", " ")) for word in words.split())


def unique_names(names: Iterable[str]) -> tuple[str, ...]:
    """A name that is taken gets a number, as in "Failed #2"."""
    taken: dict[str, None] = {}
    for name in names:
        copy, unique = 1, name
        while unique in taken:
            copy += 1
            unique = f"{name} #{copy}"
        taken[unique] = None
    return tuple(taken)


FAILED = word_set(
    "fail fails failed failing failure failures nfail nfailed nfailures numfail numfailed dud duds misfire "
    "misfires misfired defect defects defective defectives rej reject rejects rejected dead death deaths died "
    "killed perished "
    "broken cracked bad nok ng nogo nofire nio ko unsuccessful malfunction malfunctions malfunctioned faulty "
    "nonconforming ausfall ausfälle ausfaelle ausgefallen ausgefallene defekt defekte fehler fehlerhaft "
    "versager versagt schlecht durchgefallen échec échecs échoué défaillance défaillances défaillant "
    "défaillants défectueux panne pannes fallo fallos falla fallas fallido fallidos fallidas "
    "fallado fallados fallaron defectuoso defectuosos rechazado rechazados"
)
PASSED = word_set(
    "pass passes passed passing npass npassed ok okay go good success successes successful survive survived "
    "survivor survivors surviving survival alive living working works worked functioned functional functioning "
    "operational intact accept accepted unfailed nonfailed conforming io bestanden gut überlebt überlebende "
    "intakt erfolgreich funktioniert réussi réussis réussite réussites succès conforme conformes bon bons "
    "survivants éxito éxitos aprobado aprobados pasa bueno buenos correcto supervivientes"
)
# As an outcome these mean that the device worked; as a count they may also mean "tested".
FIRED = word_set("fire fired fires deployed ignited detonated gezündet")
# The survivors beside "dead", but the rounds that were tested beside "duds".
LIVE = word_set("live")
DEAD = word_set("dead died death deaths killed")
MORTALITY = word_set("mortality mortalität mortalité mortalidad")
# Ways to fail. A table that counts one of them may well count others beside it.
MODES = word_set(
    "dud duds misfire misfires misfired nofire hangfire hangfires hang late slow early premature prematures partial "
    "partials leak leaks leaked leaker leakers leaking short shorts shorted open opens crack cracks cracked "
    "broken burst bursts rupture ruptures ruptured corroded squib squibs mode other others "
    "versager critical major minor moribund"
)
NEGATIONS = word_set("not non without never didnt nicht kein keine ohne pas sans sin")
YES = word_set("1 yes y true t ja j wahr oui vrai sí verdadero")
NO = word_set("0 no n false nein falsch non faux falso")
NO_RESULT = word_set(
    "na n_a nan null none missing pending invalid void unknown tbd untested not_tested no_test skipped "
    "inconclusive aborted"
)

TIME = word_set(
    "time times age duration tau τ zeit dauer alter prüfzeit prüfdauer testzeit testdauer lagerzeit "
    "lagerdauer lagerungsdauer auslagerungszeit alterungszeit alterungsdauer inspektionszeit laufzeit "
    "zeitpunkt prüfzeitpunkt temps durée tiempo edad duración inspectiontime testtime"
)
TIME_HINT = word_set("aging ageing aged exposure storage inspection inspected period elapsed soak mileage")
AGE = word_set("age alter edad")
EARLIER = word_set("before prior earlier already preaged vorher vorlagerung préalable previo previa")
STEP = word_set("step steps stufe palier escalón")
DURATION = word_set("dur durn expo exposure soak dwell elapsed")
STRESS = word_set(
    "temp temperature temperatures temperatur température temperatura prüftemperatur lagertemperatur "
    "ofentemperatur humidity rh feuchte feuchtigkeit luftfeuchte luftfeuchtigkeit humidité humedad voltage "
    "volt volts spannung tension voltaje current strom courant corriente pressure druck pression presión "
    "load belastung carga stress stresses vibration shock dose force strain torque power radiation "
    "concentration salinity altitude amplitude acceleration"
)
STIMULUS = word_set(
    "stimulus stimuli level height drop current amps voltage volts energy dose pressure gap load force velocity "
    "impulse power concentration strom zündstrom spannung fallhöhe höhe energie courant hauteur corriente altura"
)
CLIMATE = word_set("temp temperature temperatur temperatura humidity rh feuchte")
SHOT = word_set("shot trial run test round order seq sequence schuss versuch tir essai disparo")
TESTED = word_set(
    "sampled expended ss "
    "tested ntested ntest inspected examined exposed trials tests shots risk geprüft geprüfte getestet "
    "getestete testés testées essais probados probadas ensayados ensayadas samplesize stichprobe "
    "stichprobengröße stichprobenumfang stückzahl effectif"
)
THINGS = word_set(
    "devices units samples items specimens parts pieces pcs igniters airbags detonators rounds subjects "
    "prüflinge teile proben geräte einheiten stück dispositifs unités pièces échantillons dispositivos "
    "unidades piezas muestras"
)
THING = word_set(
    "device unit sample item specimen part piece test trial shot run row line record entry obs observation "
    "case subject igniter dut prüfling probe teil versuch échantillon essai muestra ensayo"
)
AMOUNT = word_set("count counts qty quantity size total freq n anzahl menge nombre nb quantité cantidad tamaño")
NUMBER = word_set("no nr num number nummer numéro #")
IDENTIFIER = word_set(
    "id ids serial sn index idx unnamed seq sequence ref barcode uid seriennummer seriennr serie lfd order"
)
GROUP = word_set("group grp gruppe groupe grupo condition cell leg")
CATEGORY = word_set(
    "lot batch chamber oven operator technician tester inspector location site supplier vendor manufacturer "
    "lab plant station rig fixture machine shift position slot tray rack channel bench type model design "
    "variant version rev revision code category class block replicate rep wafer build sex charge los "
    "kammer ofen prüfer lieferant hersteller standort typ fournisseur opérateur lote proveedor operador tipo"
)
OVEN = word_set("chamber oven kammer ofen")
OUTCOME = word_set(
    "result results outcome status state verdict response event censored censor cens disposition ergebnis "
    "prüfergebnis befund zustand résultat état statut resultado estado"
)
DATE = word_set("date dates timestamp datetime clock dom datum prüfdatum uhrzeit fecha")
MADE = word_set(
    "mfg mfd mfr manufacture manufactured manufacturing made make production produced built build dom assembled "
    "assembly install installed installation born birth vintage lot start started in from loaded baujahr "
    "herstelldatum herstellung herstelljahr fabrication fabricación"
)
TESTED_ON = word_set(
    "test tested testing fired firing inspection inspected pull pulled sampled surveillance examined end ended out "
    "to removed prüfdatum prüfjahr prüfung essai ensayo"
)
YEAR = word_set("year yr fy cy vintage jahr baujahr herstelljahr prüfjahr année año")
NOTE = word_set(
    "note notes comment comments remark remarks description observations bemerkung bemerkungen kommentar "
    "anmerkung notiz remarque remarques commentaire commentaires nota notas comentario comentarios "
    "observaciones"
)
FAILURE_DETAIL = word_set("mode modes type code cause reason mechanism location criterion criteria analysis")
PERCENT = word_set("% percent percentage pct perc prozent pourcentage porcentaje")
FRACTION = word_set("fraction frac proportion prop share anteil proporción fracción")
# These may be a share of the group, but also a hazard rate or a model's output.
RATE = word_set("rate ratio probability prob p quote taux tasa")
RATE_OF_FAILING = word_set("unreliability ausfallrate ausfallquote ausfallanteil fehlerquote pfail")
RATE_OF_PASSING = word_set("reliability yield zuverlässigkeit fiabilité fiabilidad")
CUMULATIVE = word_set("cum cumul cumulative cumulated accumulated running kumuliert cumulé cumulés acumulados")
TRANSFORMED = word_set("log ln lg inv inverse reciprocal sqrt squared arrhenius af equivalent")
COMPUTED = word_set(
    "fitted predicted expected estimate estimated residual residuals lcl ucl lcb ucb ci se sd stdev stderr "
    "bound confidence logit probit hazard mttf mtbf allowed allowable tolerance ppm"
)
TALLY = word_set("count counts qty quantity freq frequency n anzahl nombre cantidad")
MEASURED = word_set("peak ambient room measured actual reading recorded ist gemessen mesurée medida")
PERFORMANCE = word_set("delay output response function functioning burn rise ignition deployment reaction")
LEFT_OUT = word_set("removed withdrawn suspended suspensions lost invalid excluded retest retests spare")

START = word_set("start starts begin beginning left lower low lo from last previous l tl von beginn début inicio")
END = word_set("end ends stop right upper high hi to r tr u bis ende fin")
INTERVAL = word_set("interval state inspection inspected good seen bound limit censor censored censoring of t ok")
FREQUENCY = word_set("frequency freq count counts weight weights wt w number n qty quantity units häufigkeit anzahl")
OPEN_END = word_set("* . - -- • inf +inf -inf infinity ∞ na n/a #n/a nan null none missing")
SUSPENDED = word_set("suspended suspension susp censored right right_censored running removed withdrawn c")
LEFT_CENSORED = word_set("left left_censored l lc")
IN_INTERVAL = word_set("interval interval_censored i ic")
WITHDRAWN = word_set("removed withdrawn withdrawals suspended suspensions censored lost pulled entnommen retirés")
CENSORING = word_set("censor censored censoring cens suspended suspension suspensions susp")
NEW = word_set("new newly additional incremental neu neue nouvelles nuevos")
PEOPLE = word_set("operator technician tester inspector shift prüfer opérateur operador station rig bench machine")

VOIDING = word_set("void voided invalid invalidated disregard exclude excluded ignore ungültig")
TOTAL = word_set("total totals subtotal subtotals sum summe gesamt gesamtsumme insgesamt zwischensumme totaux")
ALL = word_set("all overall combined suma")
AVERAGE = word_set("average avg mean mittelwert moyenne promedio")
SUMMARY = ALL | AVERAGE | word_set("median min max")
PAGE_BREAK = r"(?i)\b(page|seite|continued|cont)\b"
