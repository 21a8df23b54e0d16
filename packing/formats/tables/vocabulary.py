"""The words of headings and titles in English, German, French and Spanish, each reduced to a tag for its sense."""

import difflib
import re
import unicodedata
from functools import lru_cache

UNKNOWN = "?"
"""The tag of a word that is not known."""

# For each tag, its English words and, after the bar, those of the other languages. Plurals and compounds are derived.
_WORDS = {
    "length": (
        "length crosscut len lng lgth lg long longer yardage meterage | métrage metraje länge läng lang longueur "
        "longeur lgr largo longitud"
    ),
    "width": "width rip wid wdth wd wide breadth | breite breit br largeur larg ancho anchura anch",
    "height": "height hgt ht high tall drop | höhe hoch hauteur haut alto altura alt",
    "depth": "depth deep dpth | tiefe profondeur prof fondo profundidad",
    "thickness": "thickness thick thk thkns thck th | dicke stärke épaisseur ép épais épaiss espesor esp grosor grueso",
    "size": (
        "size dimension dim measurement measure format | maß abmessung abmaß größe taille cote mesure medida tamaño "
        "formato"
    ),
    "side": "side | seite lado",
    "short": "short shorter | kurz court corto",
    "first": "1 |",
    "second": "2 |",
    "third": "3 |",
    "raw": (
        "raw rough cut cutting blank gross saw oversize | roh zuschnitt schnitt säge brutto brut débit coupe découpe "
        "bruto bruta corte cortar couper débiter schneiden zuschneiden"
    ),
    "finished": (
        "finished finish fin final net nett overall actual bbox | fertig end netto fini finale acabado terminado neto "
        "neta"
    ),
    "quantity": (
        "quantity quantities qty qnty qtty quant quan qt count copies demand pcs pc nos off many | anzahl losgröße anz "
        "oft menge stück stk stck st zahl bedarf quantité qté nb nbr nbre exemplaires cantidad cant ctd cdad uds und "
        "unid pzas pzs copias combien cuántos cuántas"
    ),
    "needed": (
        "required req reqd needed need make ordered | bestellt commandée pedida benötigt soll requis nécessaire "
        "necesario necesaria requerida"
    ),
    "amount": "amount amt |",
    "nombre": "| nombre",
    "number": "number no num | nummer nr numéro nro",
    "sets": (
        "sets kits multiplier factor times repeat repeats cabinets cabs assemblies batch | schränke meubles muebles "
        "satz sätze faktor mal fois jeux veces juegos repeticiones"
    ),
    "spare": "spare extra reserved allocated | reserve ersatz reserviert réservé reservado repuesto",
    "part": (
        "part piece item component panel element detail shape polygon poly member article product object pane lite | "
        "scheibe teil bauteil werkstück artikel composant pieza elemento componente artículo"
    ),
    "parts": (
        "parts pieces items panels components panes lites blanks | teile bauteile scheiben éléments vitres piezas "
        "paneles"
    ),
    "sheet": (
        "sheet board plate slab | platte tafel blech panneau plaque feuille tablero placa plancha hoja lámina chapa"
    ),
    "sheets": (
        "sheets boards plates | platten tafeln bleche panneaux plaques feuilles tableros placas planchas hojas láminas"
    ),
    "offcut": "offcut remnant leftover | rest reststück chute retal retales sobrante",
    "roll": "roll | rolle rouleau rollo bobina",
    "stock": (
        "stock inventory available avail hand onhand qoh instock remaining | lager bestand vorrat vorrätig vorhanden "
        "verfügbar disponible dispo existencia inventario almacén"
    ),
    "name": "name label title | nom libellé intitulé etiqueta",
    "designation": "designation | bezeichnung bez benennung denominación designación",
    "description": "description desc descr particulars | detalle beschreibung descripción concepto",
    "id": "id key ref reference code mark sku position pos index line row | lfd kennung repère rep referencia código",
    "material": (
        "material mat matl fabric species wood timber substrate glass glazing | glas verglasung verre vitrage vidrio "
        "cristal werkstoff holz stoff matériau matériaux matière essence bois tissu madera tela tejido"
    ),
    "decor": "decor | dekor",
    "variant": "gauge ga colour color grade alloy | farbe güte couleur coloris nuance calibre",
    "type": "type kind category | typ art kategorie catégorie tipo",
    "grain": (
        "grain grainline grained texture brush brushing rolling nap | schliff walz brossage laminage cepillado mr "
        "maserung maser faser furnier struktur fil veinage fibre veta beta fibra hilo fadenlauf"
    ),
    "direction": "direction dir orientation | richtung verlauf lauf ausrichtung sens sentido dirección orientación",
    "rotate": (
        "rotate rotation rotatable rotated rotating rot turn turnable angles orientations | drehen drehbar drehung "
        "dreh rotieren pivoter pivotable tourner rotación rota rotar girar giro gira girable rotable"
    ),
    "angle": "angle degrees deg | winkel ángulo",
    "lock": (
        "lock locked fixed fix keep | sperre sperren gesperrt fest fixiert bloquer bloqué verrouillé verrouiller "
        "bloquear bloqueado bloqueada bloqueo fijo fija"
    ),
    "not": (
        "not non dont never ignore prevent forbidden disable | nicht kein ohne ne ignorieren verboten pas sans "
        "interdite ignorer sin ignorar"
    ),
    "may": (
        "can may allow allowed permitted ok follow match matters respect | darf erlaubt erlauben zulässig beachten "
        "autorisé autoriser possible permis peut respecter permitir permitido permitida permite puede respetar"
    ),
    "mirror": "mirror mirrored mirroring flip | spiegeln spiegelbar gespiegelt miroir espejo reflejar",
    "priority": "priority prio | priorität priorité prioridad",
    "price": "price cost rate | preis kosten ek prix coût tarif pu precio coste costo pvp",
    "money": "eur euro usd gbp chf cad aud mxn |",
    "total": (
        "total average totals subtotal tot sum grand extended | gesamt summe zwischensumme insgesamt ges somme totaux "
        "sous suma"
    ),
    "per": "per each ea | pro je par por cada unitaire unitario",
    "unit": "unit uom | einheit me unité unidad ud",
    "enabled": (
        "enabled enable active include included use selected | aktiv aktiviert verwenden actif activé inclure inclus "
        "activo activado habilitado incluir"
    ),
    "disabled": (
        "disabled inactive exclude excluded skip omit cancelled canceled | entfällt storniert annulé anulado "
        "deaktiviert inaktiv auslassen désactivé exclure exclu excluir omitir desactivado"
    ),
    "status": "status state done complete completed | erledigt geschnitten statut état fait estado hecho cortado",
    "drawing": "drawing file dxf svg | zeichnung datei fichier dessin archivo dibujo",
    "outline": "outline wkt |",
    "point": "point vertex pt | punkt sommet punto vértice",
    "ring": "ring hole loop contour |",
    "edge": (
        "edge edging edgeband band banding lipping tape | kante umleimer anleimer bekantung chant canto canteado "
        "tapacanto cubrecanto"
    ),
    "note": (
        "note comment remark info instruction tag | bemerkung anmerkung kommentar hinweis notiz remarque commentaire "
        "observation nota observación comentario obs"
    ),
    "other": (
        "area rev revision window sq sqft sqm volume weight kg lb lbs perimeter linear date supplier vendor customer "
        "client project job room location rack group cabinet cab assembly value min minimum max reorder kerf blade "
        "groove grooving rebate dado waste allowance margin trim instance layer parent import library expansion "
        "machining | kommission gp vk fläche qm lfm volumen gewicht umfang datum lieferant kunde projekt auftrag raum "
        "ort platz gruppe baugruppe schrank wert betrag mindest nut falz verschnitt zugabe surface surf poids "
        "fournisseur projet emplacement meuble montant rainure superficie peso fecha proveedor cliente proyecto "
        "ubicación mueble módulo importe ranura"
    ),
    "": (
        "of the in on to for with how all are is be by coordinate coord | ist der die das von zu im auf mit alle de du "
        "des d' l' la le les en au del el los las se con à"
    ),
}
_LETTERS = "lwbhtdseapqnxyz"
_MISSPELLED = (
    *("length", "width", "height", "thickness", "quantity", "material"),
    *("lange", "breite", "hohe", "starke", "stuck", "stuckzahl", "anzahl"),
    *("longueur", "largeur", "epaisseur", "quantite", "cantidad"),
)
_ENDINGS = ("", "s", "e", "n", "es", "en")
_SHORTEST_STEM = 3
_LONGEST_WORD = 30


def folded(text: str) -> str:
    """In lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _stem(word: str) -> str:
    """Alike for "Länge", "Laenge" and "Lange"."""
    return re.sub(r"(?<=[aou])e(?=.)", "", folded(word))


_TAGS = {_stem(word): tag for tag, words in _WORDS.items() for word in words.split() if word != "|"}
_FOREIGN = {_stem(word) for words in _WORDS.values() for word in words.partition("|")[2].split()}


def is_foreign(word: str) -> bool:
    """Whether the word belongs to a language that writes a decimal comma."""
    return _stem(word) in _FOREIGN and len(word) > _SHORTEST_STEM


@lru_cache(maxsize=4096)
def tags_of(word: str) -> tuple[str, ...]:
    """The tags of a folded word: several for a compound, none for a filler. A letter such as "l" is its own tag."""
    if len(word) == 1 and word in _LETTERS:
        return (word,)
    stem = _stem(word)
    if len(stem) > _LONGEST_WORD:
        return (UNKNOWN,)
    tags = _compound(stem) or _misspelled(stem) or _with_unknown_start(stem)
    return tuple(tag for tag in tags if tag)


def _inflected(stem: str) -> str | None:
    for ending in _ENDINGS:
        bare = stem.removesuffix(ending)
        if bare in _TAGS and (bare == stem or len(bare) >= _SHORTEST_STEM):
            return _TAGS[bare]
    return None


@lru_cache(maxsize=4096)
def _compound(stem: str) -> tuple[str, ...]:
    """A word that is wholly made of known ones, such as "Zuschnittlänge" or "partno"."""
    if (tag := _inflected(stem)) is not None:
        return (tag,)
    for cut in range(len(stem) - 2, _SHORTEST_STEM - 1, -1):
        start = _inflected(stem[:cut])
        end = stem[cut:]
        if start and (len(end) >= _SHORTEST_STEM or end in ("no", "nr", "id")) and any(_compound(end)):
            return (start, *_compound(end))
    return ()


def _misspelled(stem: str) -> tuple[str, ...]:
    """Letters swapped, or one too many or too few."""
    for word in _MISSPELLED:
        if word[0] != stem[:1]:
            continue
        if sorted(word) == sorted(stem) or difflib.SequenceMatcher(None, word, stem).ratio() > 0.85:
            return _compound(word)
    return ()


def _with_unknown_start(stem: str) -> tuple[str, ...]:
    """A German compound has the sense of its end, as "Glasbreite" has."""
    for cut in range(_SHORTEST_STEM, len(stem) - 4):
        if stem[cut:] in _FOREIGN:
            return (UNKNOWN, _TAGS[stem[cut:]])
    return (UNKNOWN,)
