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


FORMATS = (
    *(peer, peer_values_first, knet, esm, csmip, cosmos, smc, geonet),
    *(jma, chinese, seismosignal, table, one_column),
)
