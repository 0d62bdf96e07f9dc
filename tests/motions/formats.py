"""Writers of each record format, after its published layout. They share no code with the readers.

Each takes accelerations in cm/s² and a step in s, and gives the text of a file.
"""

import numpy as np

GAL_IN_G = 980.665


def shaking(count=400, seed=0, peak=300.0):
    """Smooth noise about zero in cm/s², to the 0.01 that the coarsest format prints."""
    noise = np.convolve(np.random.default_rng(seed).normal(size=count + 8), np.hanning(9), "valid")
    noise -= noise.mean()
    return (noise * peak / np.abs(noise).max()).round(2)


def wrapped(values, form, across):
    cells = [format(value, form) for value in values]
    return ["".join(cells[at : at + across]) for at in range(0, len(cells), across)]


def text(*lines):
    return "\n".join(lines) + "\n"


def peak_of(values):
    return values[np.abs(values).argmax()]


def peer(values, dt, component="090", quantity="ACCELERATION", unit="G", count=None):
    return text(
        "PEER NGA STRONG MOTION DATABASE RECORD",
        f"Nowhere-01, 1/2/2003, Test Hill, {component}",
        f"{quantity} TIME SERIES IN UNITS OF {unit}",
        f"NPTS= {count or len(values):6d}, DT= {dt:7.4f} SEC".replace(" 0.", " ."),
        *wrapped(values / GAL_IN_G, "15.7E", 5),
    )


def peer_values_first(values, dt):
    return text(
        "PEER NGA STRONG MOTION DATABASE RECORD",
        "NOWHERE 01/02/03 0405, TEST HILL, 090 (USGS STATION 1)",
        "ACCELERATION TIME HISTORY IN UNITS OF G. FILTER POINTS: HP=0.2 Hz LP=12.5 Hz",
        f"{len(values)}    {dt:.4f}    NPTS, DT",
        *wrapped(values / GAL_IN_G, "15.6E", 5),
    )


def knet(values, dt, direction="N-S"):
    """Whole seconds only, so the values are repeated to fill the last one."""
    seconds = int(np.ceil(len(values) * dt - 1e-9))
    values = np.resize(values, round(seconds / dt))
    counts = np.round(values * 6182761 / 3920).astype(int) - 17000
    fields = {
        "Origin Time": "2003/01/02 04:05:00",
        "Lat.": "35.0",
        "Long.": "135.0",
        "Depth. (km)": "10",
        "Mag.": "6.0",
        "Station Code": "TST001",
        "Station Lat.": "35.1",
        "Station Long.": "135.1",
        "Station Height(m)": "5",
        "Record Time": "2003/01/02 04:05:20",
        "Sampling Freq(Hz)": f"{1 / dt:.0f}Hz",
        "Duration Time(s)": seconds,
        "Dir.": direction,
        "Scale Factor": "3920(gal)/6182761",
        "Max. Acc. (gal)": f"{np.abs(values - values.mean()).max():.3f}",
        "Last Correction": "2003/01/02 04:05:05",
        "Memo.": "",
    }
    return text(*(f"{key:18}{value}" for key, value in fields.items()), *wrapped(counts, "9d", 8))


def esm(values, dt, stream="HNE", kind="ACCELERATION"):
    fields = {
        "EVENT_NAME": "NOWHERE",
        "EVENT_ID": "XX-2003-0001",
        "NETWORK": "XX",
        "STATION_CODE": "TST",
        "VS30_M/S": "400",
        "SAMPLING_INTERVAL_S": f"{dt:.6f}",
        "NDATA": len(values),
        "STREAM": stream,
        "UNITS": "cm/s^2",
        "PGA_CM/S^2": f"{peak_of(values):.6f}",
        "DATA_TYPE": kind,
        "USER5": "",
    }
    return text(*(f"{key}: {value}" for key, value in fields.items()), *wrapped(values, ".6f", 1))


def csmip(values, dt, directions=("360 Deg",)):
    """Channel n holds the values divided by n."""
    lines = []
    for number, direction in enumerate(directions, 1):
        spaced = f"data equally spaced at {dt:6.4f} sec, in"
        lines += [
            f"Corrected accelerogram   99999-T0001-03002.01    Chan  {number}: {direction:9}from",
            "Uncorrected Accelerogram Data              Processed: 01/03/03",
            f"Peak acceleration = {peak_of(values) / number:9.3f}    cm/sec/sec  at  1.000   sec.",
            *wrapped(range(100), "5d", 16),
            *wrapped(np.ones(100), "10.3f", 8),
            f"{len(values):6d} points of accel {spaced} cm/sec2. (8f10.5)",
            *wrapped(values / number, "10.5f", 8),
            f"{len(values):6d} points of veloc {spaced} cm/sec.  (8f10.6)",
            *wrapped(values / 50, "10.6f", 8),
            f"/&  ----------  End of data for channel  {number}  ----------",
        ]
    return text(*lines)


def cosmos(values, dt, azimuth=90, kind="acceleration"):
    integers, reals = np.full(100, -999), np.full(100, -999.0)
    integers[53], reals[61], reals[63] = azimuth, 1000 * dt, peak_of(values)
    return text(
        f"{'Corrected ' + kind:26}(Format v01.20 with  4 text lines)",
        "Record of Nowhere Earthquake",
        "Origin: 2003/01/02 04:05:00    UTC",
        "Statn No: 99-000001 Code:XX-TST     Test Hill",
        " 100 Integer-header values follow on  10 lines, Format= (10I8)",
        *wrapped(integers, "8d", 10),
        " 100 Real-header values follow on  20 lines, Format= (5F15.6)",
        *wrapped(reals, "15.6f", 5),
        '   1 Comment line(s) follow, each starting with a "|":',
        "| Made for a test",
        f"{len(values):8d} {kind} pts, approx  10 secs, units=cm/sec2(04),Format=(8F10.5)",
        *wrapped(values, "10.5f", 8),
        f"End-of-data for channel 1 {kind}",
    )


def smc(values, dt, title="2 CORRECTED ACCELEROGRAM", from_vertical=90):
    integers, reals = np.full(48, -32768), np.full(50, 1.7e38)
    integers[[12, 15, 16]], reals[1] = (from_vertical, 2, len(values)), 1 / dt
    cells = [f"{value:11.4E}".replace("E+0", "E+").replace("E-0", "E-") for value in values]
    return text(
        *(title, "*", "TST", "     2003  01  02    0405 Nowhere", "Moment Mag=      6.0"),
        "station = Test Hill                      component=    360",
        *"*****",
        *wrapped(integers, "10d", 8),
        *wrapped(reals, "15.7E", 5),
        *("| Made for a test, 1 2 3", "|"),
        *wrapped(cells, "", 8),
    )


def geonet(values, dt):
    """Component n holds the values divided by n."""
    lines = []
    for number, component in enumerate(("N28W", "S62W", "Up"), 1):
        in_mm = 10 * values / number
        lines += [
            "Corrected accelerogram 20030102_040500_TEST_20 GNS Science",
            "Site TEST      42 00 00S  173 00 00E",
            *["Made for a test"] * 7,
            f"Number of points {len(values):5d}    Duration {len(values) * dt:.2f} sec",
            f"Instrument corrected data at {dt:.4f} sec intervals",
            "Band-pass filter transition bands are .10-.25 Hz and 24.50-25.50 Hz",
            f"Component {component}  Accelerometer Axis",
            f"Acceleration:  peak {peak_of(in_mm):8.1f} mm/s/s at   1.00 sec",
            "Velocity:      peak   100.00 mm/s   at   1.00 sec",
            "Displacement:  peak   10.000 mm     at   1.00 sec",
            *wrapped(range(40), "8d", 10),
            *wrapped(np.ones(60), "8.2f", 10),
            *wrapped(in_mm, "8.1f", 10),
            *wrapped(in_mm / 50, "8.2f", 10),
            *wrapped(in_mm / 500, "8.3f", 10),
        ]
    return text(*lines)


def volume1(values, dt, directions=("90 DEG",), times=None):
    """CSMIP and RENADIC, with pairs of time and g/10. Channel n holds the values divided by n."""
    times, lines = dt * np.arange(len(values)) if times is None else times, []
    for number, direction in enumerate(directions, 1):
        in_g = values / number / GAL_IN_G
        lines += [
            "UNCORRECTED ACCELEROGRAM DATA              PROCESSED: 01/03/03",
            *["MADE FOR A TEST"] * 5,
            f"CHAN  {number}: {direction:9}(STA CHN:  {number})",
            *["MADE FOR A TEST"] * 2,
            "INSTR PERIOD =  .0390 SEC,  DAMPING =  .700,  SENSITIVITY = 1.77 CM/G.",
            f"NO. OF POINTS = {len(values):6d}  RECORD LENGTH ={times[-1]:7.3f} SEC",
            f"UNITS OF UNCOR ACCEL ARE SEC AND G/10.     MAX  = {peak_of(in_g):6.3f} G, AT 1.0 SEC",
            "RMS ACCEL OF COMPLETE RECORD =  .020 G",
            *volume1_numbers(),
            *wrapped(np.column_stack([times, 10 * in_g]).ravel(), "7.3f", 10),
            f"/&  ----------  END OF DATA FOR CHANNEL {number}  ----------",
        ]
    return text(*lines)


def volume1_numbers():
    return [*wrapped(range(100), "5d", 16), *wrapped(np.ones(50), "10.3f", 8)]


def csmip_v1(values, dt, direction="360 Deg"):
    """The newer Volume 1 of CSMIP, in g at equal steps."""
    count, rate = len(values), round(1 / dt)
    return text(
        "Uncorrected Accelerogram Data             Processed: 01/03/03, CGS",
        *["Made for a test"] * 5,
        f"Chan  1: {direction}",
        *["Made for a test"] * 3,
        f"No. of Points = {count:6d}  Record Length ={count * dt:7.3f} sec   at {rate} Samples/sec",
        f"Units of uncor data are sec and g .        Max  = {peak_of(values) / GAL_IN_G:6.3f} g ,",
        "RMS calc for complete record =        .",
        *volume1_numbers(),
        f"{count:6d} Accelerogram points at {rate} pts/sec in units of g .      Format: (8f9.6)",
        *wrapped(values / GAL_IN_G, "9.6f", 8),
        "/&  ----------  End of Data for Station Channel   1  ----------",
    )


def bhrc(values, dt, component="L1"):
    return text(
        *("* VOL1DS FILE:  9999/01", "Inst Type = SSA-2", "Origin Time : 2003/01/02   04:05:00"),
        *("", component[0], "", f"COMP {component}", "Test Hill", "Epicenter 38.0 N 46.0 E"),
        "INSTR PERIOD =  .019 SEC   DAMPING =  .640",
        f"NO. OF POINTS = {len(values):6d}      DURATION = {len(values) * dt:7.3f}",
        *("UNITS ARE SECONDS AND G/10", ""),
        *volume1_numbers(),
        *wrapped(10 * values / GAL_IN_G, "13.5E", 10),
        "/&",
    )


def usc(values, dt, component="N90E", times=None):
    times = dt * np.arange(len(values)) if times is None else times
    pairs = np.column_stack([times, 10 * values / GAL_IN_G]).ravel()
    return text(
        "FILE     0 OF UNCORRECTED ACCELEROGRAM DATA OF VOLUME I:",
        *("NOWHERE EARTHQUAKE", "JAN 02, 2003 -0405 GMT", "IBB001  03.999.0 N"),
        *("STATION USC# 0999   34 00 00N, 118 00 00W", "TEST HILL", f"COMP {component}"),
        *["MADE FOR A TEST"] * 3,
        f"NO. OF POINTS = {len(values):6d}      DURATION = {times[-1]:7.3f} SEC",
        *("UNITS ARE SEC AND G/10", "RMS ACCLN. OF COMPLETE RECORD =     .400 G/10"),
        *volume1_numbers(),
        *(f" {line}" for line in wrapped(pairs, "7.3f", 10)),
    )


def china(values, dt, component="EW", kind="UNCORRECTED ACCELERATION", unit="CM/SEC/SEC"):
    return text(
        *("099TST030102040501", "0030102040500 2003-01-02 4:5:0 BTM", "MADE FOR A TEST"),
        *("STATION: 99TST 30.000N 100.000E", "OBSERVING POINT: GROUND", f"COMP. {component}"),
        f"{kind}          UNIT: {unit}",
        f"NO. OF POINTS:  {len(values)}  EQUALLY SPACED INTERVALS OF:  {dt:g}  SEC",
        f"PEAK VALUE:    {peak_of(values):.3f}   AT   1.00 SEC    DURATION:  {len(values) * dt:g}",
        *("PRE-EVENT TIME:  0  SEC", "CSMNC", ""),
        *wrapped(values, "14.6E", 8),
    )


def asa(values, dt, directions=("N00E", "N90E", "V")):
    """Channel n holds the values divided by n."""
    columns = [values / number for number in range(1, len(directions) + 1)]
    fields = {
        "ORIENTACION C1-C6 (rumbo;orientacion)": directions,
        "VEL. DE MUESTREO, C1-C6 (muestras/s)": [f"{1 / dt:g}" for _ in columns],
        "ESC. COMPLETA DE SENSORES, C1-C6, (g)": ["2.00" for _ in columns],
        "INTERVALO DE MUESTREO, C1-C6 (s)": [f"{dt:g}" for _ in columns],
        "NUM. TOTAL DE MUESTRAS, C1-C6": [f"{len(values)}" for _ in columns],
        "ACEL. MAX.(Gal), C1-C6": [f"{peak_of(column):.2f}" for column in columns],
    }
    rule = "---------+" * 8
    return text(
        *("*" * 80, "ARCHIVO ESTANDAR DE ACELERACION:", f"{'VERSION DEL FORMATO':39}: 2.0"),
        *(f"{key:39}: /{'/'.join(each)}" for key, each in fields.items()),
        *(f"{'UNIDADES DE LOS DATOS':39}: Gal (cm/s/s)", "DATOS DE ACELERACION:", rule),
        "".join(f"   CANAL-{number + 1}" for number in range(len(columns))),
        *("".join(f"{direction:>10}" for direction in directions), rule),
        *wrapped(np.column_stack(columns).ravel(), "10.4f", len(columns)),
    )


def cwb(values, dt):
    """U holds the values, N half of them and E a third."""
    columns = {"U": values, "N": values / 2, "E": values / 3}
    rows = np.column_stack([dt * np.arange(len(values)), *columns.values()])
    return text(
        *("#Earthquake Information", "#Depth(km): 10.0", "", "#StationCode: TST"),
        *("#StartTime(GMT+08): 2003/01/02-04:05:00.000", f"#RecordLength(sec): {rows[-1, 0]:.0f}"),
        *(f"#SampleRate(Hz): {1 / dt:g}", "#AmplitudeUnit:  gal. DCoffset(corr)"),
        *(f"#AmplitudeMAX. {k}: {v.max():8.3f}~ {v.min():8.3f}" for k, v in columns.items()),
        *("#DataSequence: Time U(+); N(+); E(+)", "#Data: 4F10.3"),
        *wrapped(rows.ravel(), "10.4f", 4),
    )


def jma(values, dt):
    return text(
        "SITE CODE= 000試験観測点,35.0000,135.0000, 10,6.0",
        *(" LAT.=   35.0000", " LON.=  135.0000", f" SAMPLING RATE= {1 / dt:.0f}Hz"),
        *(" UNIT  = gal(cm/s/s)", "INITIAL TIME = 2003 01 02 04 05 00", " NS,EW,UD"),
        *(f"{value:.3f},{value / 2:.3f},{value / 3:.3f}" for value in values),
    )


def chinese(values, dt):
    return text(
        "$试验地震波记录，南北向",
        f"$单位：CM/SEC/SEC    时间间隔：{dt:g}秒，点数：{len(values)}",
        *wrapped(values, ".4f", 1),
    )


def seismosignal(values, dt):
    return text(
        "The Nowhere earthquake of January 02, 2003.",
        "Frequency range: 0.1-30.0 Hz",
        "Time[s] Accel[g]",
        *(f"{n * dt:.4f}\t{value / GAL_IN_G:.7f}" for n, value in enumerate(values)),
    )


def table(values, dt, title="time (s),acc (cm/s2)", start=0, digits=4):
    rows = (f"{(n + start) * dt:.{digits}f},{value:.2f}" for n, value in enumerate(values))
    return text(title, *rows)


def one_column(values, dt):
    return text(f"# dt = {dt} s, units: gal", *wrapped(values, ".2f", 1))


STATE_THEIR_SIZE = (
    *(peer, peer_values_first, knet, esm, csmip, cosmos, smc, geonet),
    *(csmip_v1, bhrc, china, asa, cwb),
)
FORMATS = (*STATE_THEIR_SIZE, jma, chinese, seismosignal, table, one_column)
