"""The words of column names: those of the field, the large makers, IEC 61400-25, the simulators and other languages.

Each pattern is searched in a name's lower-case words, without accents. Languages that join their words, and Chinese,
are searched without word borders.
"""

from __future__ import annotations

import re

from ..settings.reading import Role


def _any(words: str = "", parts: str = "") -> re.Pattern[str]:
    return re.compile("|".join(filter(None, [words and rf"\b({words})\b", parts])))


TIME = _any(
    "time|timestamp|date|datetime|stamp|ts|tmstamp|epoch|unix|utc|elapsed|zeit|zeitstempel|uhrzeit|datum|tid|dato"
    "|fecha|hora|heure|horodatage|tijd|tidspunkt|timeon|timeoff|starttime|endtime",
    r"^(t|t s|secs?|seconds?)$|时间|日期",
)
STAMPS_THE_END = _any("end|ending|ende", "结束")
MEAN = _any(
    "mean|avg|average|ave|ava|av|mittel(wert)?|middel|medel|media|medio|moy|moyenne?|gem|gemiddelde?|srednia", "平均"
)
STATISTICS = {
    "sd": _any(
        "standard deviation|std dev|st dev|stdev|stddev|std|sd|sigma|dispersion|ecart type|desv(iacion|io)?|stdabw",
        "abweichung|afvigelse|avvikelse|标准差|方差",
    ),
    "min": _any("minimum|minim(a|o|al|ale|aal)|min", "最小|最低"),
    "max": _any("maximum|maxim(a|o|al|ale|aal)|massim[ao]|maks|max", "最大|最高|极大"),
}
NO_MEAN = _any(
    "dev|deviation|gust|ti|turbulence|counts?|quality|availability|sin|cos|qc|t mx|t mn|tmx|tmn|rafaga|rafale|boe",
    "|".join(["turbulenz|湍流|阵风", *(each.pattern for each in STATISTICS.values())]),
)

_POWER = "power|activepower|pwr|pow|kw|mw|puissance|potencia|potenza|moc|teho|patv"
_POWER_PARTS = r"leistung|effekt\b|vermogen|功率|有功|^p\b|\bwtur w\b|\bwgen w\b"
_DEMAND = "set ?point|set|sp|ref|reference|demand|dmd|limit|limite|target|consigna|consigne|cmd|command"
_DEMAND_PARTS = r"\bsoll|sollwert|vorgabe|begrenz|setpunkt|borvarde|设定|给定|限功率|限值|目标"
_PARTS = r"temp\w*|tmp|current|motor|rate|error|time|pressure|voltage|volt|torque|battery|moment|force|hours"
_NO_ANGLE = _any(f"{_PARTS}|{_DEMAND}|misalignment|offset|relative|rel|speed|power|cable|windup", "温度|电机|误差|偏差")
_DIRECTION = "dir|direction|direccion|direcao|direzione|kierunek"
_NACELLE = r"(nacelle|nac|wnac|gondola|nacele|navicella)"

ROLES: dict[Role, tuple[re.Pattern[str], re.Pattern[str]]] = {  # what the name has, and has not; the first fit counts
    "status": (
        _any(
            "status|state|flags?|mode|alarms?|fault|etat|estado|stato|(error|event) code|tur st",
            "zustand|statuscode|fehlercode|tilstand|状态|故障码|故障代码",
        ),
        _any("duration|time"),
    ),
    "set-point": (
        re.compile(
            rf"(?=.*(\b({_POWER}|p|wtur|wapc)\b|{_POWER_PARTS})).*(\b({_DEMAND}|curtailment|derating)\b|{_DEMAND_PARTS})"
            "|^(set ?point|limit)$"
        ),
        _any(
            "re ?act(ive|iva)?|factor|kvar|pitch|speed|time|duration|kwh|mwh|lost|loss|lower|potential|curve|turbines"
            "|source",
            "blind|无功",
        ),
    ),
    "pitch": (
        _any(
            r"pitch\w*|pitc|blade( \w)? (angle|pos|position)|bl pth|pab|angulo de (paso|pala)|angle de (calage|pale)",
            r"^ba( avg)?$|blattwinkel|bladvinkel|bladhoek|桨距角|桨叶角|变桨角|叶片\d?角",
        ),
        _any(f"{_PARTS}|{_DEMAND}|lidar|speed|sonic|tilt|ptfm|platform|tower", f"{_DEMAND_PARTS}|温度|电机|速度"),
    ),
    "nacelle-direction": (
        _any(
            rf"{_NACELLE} ({_DIRECTION}|pos|position|angle|orientation|heading|yaw)|yaw(?! bearing$)|n ?dir"
            rf"|({_DIRECTION}|posicion|position|orientacion)( de| la)* {_NACELLE}",
            r"^ya( avg)?$|gondel ?(position|richtung|positie)|nacelleretning|机舱位置|机舱方向|机舱角|偏航角|偏航位置",
        ),
        re.compile(rf"{_NO_ANGLE.pattern}|\bwind\b|\bbr\b"),
    ),
    "direction": (
        _any(
            f"{_DIRECTION}|wd(?! spd)|wdir|winddir|winddirection|vane|windvane",
            r"^wa( c)?( avg)?$|richtung|retning|riktning|richting|suunta|风向",
        ),
        _any("offset|relative|rel|error", "相对"),
    ),
    "angle": (_any("azimuth|bearing angle|heading", r"^bearing\b(?! \w{3})"), _NO_ANGLE),
    "density": (
        _any("density|rho|air dens?|densite|densidad|densidade|densita", "dichte|densitet|dichtheid|密度"),
        _any(f"{_POWER}|speed|wind|adjusted|corrected|normali[sz]ed", "功率|风速"),
    ),
    "temperature": (
        _any("temp|tmp|[ei]tmp|tamb|tair|air tc?", r"^t \d+ m\b|^ot( avg)?$|temperatu|温度|气温"),
        _any(parts=r"\bdew"),
    ),
    "pressure": (
        _any(r"pressure|press?|baro\w*|bp|hpa|mbar|pression|presion|pressao|pressione", r"^p \d+ m\b|druck|tryk|气压"),
        _any("oil|hydraulic|hydr|brake|gear"),
    ),
    "humidity": (_any("humidity|humid|hum|rh|humidite|humedad|umidade", "feuchte|fugtighed|湿度"), _any("pod")),
    "rain": (_any(r"rain|rainfall|precip\w*|prcp|regen|niederschlag|pluie|lluvia", "降水|降雨"), _any("flow")),
    "rotor-speed": (
        _any(
            r"(rotor|rot|generator|gen|wgen|shaft) (\w+ )?(speed|spd)|rpm|rotation"
            "|(vitesse|velocidade?|velocita)( de| del| du| do)? (rotor|rotore|generateur|generatrice|generador)",
            r"^[rd]s( avg)?$|drehzahl|omdrejning|varvtal|toerental|转速",
        ),
        _any(f"{_PARTS}|{_DEMAND}|wind|fan|yaw|pump", f"{_DEMAND_PARTS}|equiv|风扇"),
    ),
    "power": (
        _any(_POWER, _POWER_PARTS),
        _any(
            "re ?act(ive|iva)?|reattiva|bierna|apparente?|aparente|factor|cos ?phi|rated|nominal|possible|psble"
            r"|potential|t(h)?eor\w*|expected|available|disponible|posible|mulig|mojlig|curve|capacity|supply|kvar|kva|pa"
            "|pitch|yaw|density|coefficient|forecast|predicted|lost|loss|latest avg|energy|counter",
            "blind|schein|reakti[ve]|nenn|moglich|verfugbar|faktor|beschikba|mogelijk|无功|理论|可用|视在|因数|额定|预测",
        ),
    ),
    "wind": (
        _any(
            "wind|windspeed|ws|wsp|wspd|spd|speed|hws|rews|cup|anem|anemometer|sonic|spinner|lidar|vhm|vent|viento|vento"
            "|wiatru|vwind|m s",
            r"^[uv]\b|geschwindigkeit|vindhastig|windsnelheid|tuulen ?nopeus|风速",
        ),
        _any(
            "rotor(?! e)|generator|gen|shaft|fan|vertical|radial|d?rws|path|shear|veer|cnr|yaw|[xyz] wind|vel [yz]"
            "|pitch|rpm|converter|pcs|pump|motor|sound|farm (id|name)|available|possible|cut ?(in|out)|rated|bin"
        ),
    ),
}

# Among the columns that have a role, words for and against being the one that a power curve needs.
FOR: dict[Role, re.Pattern[str]] = {
    "power": _any(
        "active|act|ac|activa|ativa|attiva|aktiv|actief|czynna|real|net|grid|grd|elec|electric|electrical|patv|gen"
        "|generator|wtur",
        "wirk|有功",
    ),
    "wind": _any(
        "wind|windspeed|ws|wsp|wspd|hws|wd spd|cup|anem|anemometer|vent|viento|vento|wiatru|vwind|vhm",
        "windgeschw|vindhastig|windsnelheid|风速",
    ),
}
AGAINST: dict[Role, re.Pattern[str]] = {
    "power": _any(
        r"shaft|shft|lss|hss|rotor|rot|aero\w*|ae|mech\w*|phase|l [123]|aux\w*|consumption|own|motor|fan|pump|heater"
        r"|heating|battery|converter|stator|dc|farm|park|plant|site|wpp|estimated|est|virtual|normali[sz]ed|corrected"
        "|adjusted|filtered|clipped|end ?value",
        "eigen|自用|全场",
    ),
    "wind": _any(
        r"adjusted|corrected|normali[sz]ed|estimated|est|forecast|era|merra|reanalysis|long term|secondary|backup"
        "|(pr|se) wind|end ?value",
        "预测",
    ),
}
DENSITY_ADJUSTED = _any("density|rho|normali[sz]ed", "dichte|密度")
ON_THE_NACELLE = _any(
    rf"{_NACELLE}(?! lidar)|amb wind|wtc|wec|(turbine|wtg|scada) (wind|ws)", "gondel|机舱"
)  # with the makers' own tags

_TURBINE = r"(wind )?(turbine|turb|turbina|wtg|wt|wec|wea|eolienne|aerogenerador|aerogerador|vindmølle|mølle|anlage)"
_NAME = r"(id|identifier|name|no|nr|num|number|nummer|code|serial|label|title)"
TURBINE_NAME = re.compile(rf"{_TURBINE} ?{_NAME}?|anlagen{_NAME}|(风机|机组|风电机组)(编号|号|名称| id)?")
STATION_NAME = re.compile(rf"(station|asset|plant) ?{_NAME}?|(unit|device|machine) ?{_NAME}")
NO_KEY = _any(  # counts that tell rows with one stamp apart, but not their sources
    r"sample|record|rec|row|index|idx|count(er)?|seq\w*|scan|tick|frame|ms|msec|milli\w*|micro\w*|frac\w*|column"
)
HEIGHT = _any("height|altitude|alt|z|hohe|level")
GATE = re.compile(rf"{HEIGHT.pattern}|\b(range|gate|distance|beam|los)\b")

# The columns of a historian's export. These must fit the whole name.
TAG = re.compile(
    rf"(tag|signal|channel|variable|parameter|point|item|measurement|metric|attribute|sensor|kanal) ?{_NAME}?"
    "|messstelle|测点(名称?)?"
)
VALUE = re.compile("(avg |average |mean |num |tag |v )?(value|val)|(mess)?wert|valor|valeur|værdi|reading|数?值")
QUALITY = re.compile(r"(opc |data |value )?(quality|status)( code| flag)?|qualitat")
UNIT = re.compile("(eng(ineering)? )?units?|uom|einheit")

# The columns of an event log.
EVENT = _any(
    "status|state|alarms?|events?|fault|error|warning|codes?|message|msg|category|cat|severity|etat|estado|evento",
    "alarm|errorcode|statuscode|zustand|meldung|fehler|storung|状态|故障|事件|告警|报警",
)
START = _any("start|begin|beginn|from|on|detected|raised|von|inicio|debut", "^time ?on$|^start|开始")
END = _any(
    "end|ending|ende|until|to|off|reset|cleared|stop|finish(ed)?|bis|fin|slut", "^time ?off$|^end(time|date)|结束|复位"
)
DURATION = _any("duration|dauer|duracion|duree|varighed", "持续")
COMES = re.compile("on|active|activated|raised|set|in|comes?|coming|incoming|kommt|gekommen|appeared")
GOES = re.compile("off|inactive|deactivated|cleared|reset|out|go(es|ne|ing)?|outgoing|geht|gegangen|disappeared")
