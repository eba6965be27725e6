"""A small, made-up file of each format, and a way to compare what is read from them."""

import dataclasses
import json

import numpy as np

from core.formats.names import name_key

OBJECT = "OBJECT_NAME = SAT-1\nOBJECT_ID = 2016-011A\nCENTER_NAME = EARTH\n"
STATES = [
    "7000.000000 0.000000 0.000000 0.000000 7.546053 0.000000",
    "6985.362639 452.447570 0.000000 -0.487742 7.530274 0.000000",
    "6941.511770 903.002958 0.000000 -0.973444 7.483002 0.000000",
]
AXES = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
TRIANGLE = [
    [f"{(1e-4 if row < 3 else 1e-10) * (row == column):.6e}" for column in range(row + 1)] for row in range(6)
]
_ROWS = "".join(" ".join(row) + "\n" for row in TRIANGLE)
_TERMS = [term for row in TRIANGLE for term in row]

OPM = (
    f"CCSDS_OPM_VERS = 2.0\n{OBJECT}REF_FRAME = GCRF\nTIME_SYSTEM = UTC\nEPOCH = 2021-03-04T05:00:00.000\n"
    + "".join(f"{axis} = {value}\n" for axis, value in zip(AXES, STATES[0].split(), strict=True))
    + "".join(
        f"C{AXES[row]}_{AXES[column]} = {term}\n"
        for row, terms in enumerate(TRIANGLE)
        for column, term in enumerate(terms)
    )
)
OEM = (
    f"CCSDS_OEM_VERS = 2.0\nMETA_START\n{OBJECT}REF_FRAME = GCRF\nTIME_SYSTEM = UTC\nMETA_STOP\n"
    + "".join(f"2021-03-04T05:0{minute}:00.000 {state}\n" for minute, state in enumerate(STATES))
    + f"COVARIANCE_START\nEPOCH = 2021-03-04T05:00:00.000\nCOV_REF_FRAME = RTN\n{_ROWS}COVARIANCE_STOP\n"
)


def tdm(meta="", data="RANGE = 2021-03-04T05:00:00.000 1500.250\n", path="1,2,1", scale="UTC"):
    return (
        f"CCSDS_TDM_VERS = 2.0\nMETA_START\nTIME_SYSTEM = {scale}\nPARTICIPANT_1 = Peak\n"
        f"PARTICIPANT_2 = SAT-1\nMODE = SEQUENTIAL\nPATH = {path}\n{meta}META_STOP\n"
        f"DATA_START\n{data}DATA_STOP\n"
    )


ANGLES = "ANGLE_1 = 2021-03-04T05:00:00.000 120.500\nANGLE_2 = 2021-03-04T05:00:00.000 30.250\n"
TDM = tdm("ANGLE_TYPE = AZEL\n", ANGLES + "RANGE = 2021-03-04T05:00:00.000 1500.250\n")
TDM_XML = (
    '<tdm id="CCSDS_TDM_VERS" version="2.0"><body><segment><metadata>\n<TIME_SYSTEM>UTC</TIME_SYSTEM>\n'
    "<PARTICIPANT_1>Peak</PARTICIPANT_1>\n<PARTICIPANT_2>SAT-1</PARTICIPANT_2>\n<PATH>1,2,1</PATH>\n"
    "<ANGLE_TYPE>AZEL</ANGLE_TYPE>\n</metadata><data>\n"
    + "".join(
        f"<observation><EPOCH>2021-063T05:00:00</EPOCH><{key}>{value}</{key}></observation>\n"
        for key, value in (("ANGLE_1", 120.5), ("ANGLE_2", 30.25), ("RANGE", 1500.25))
    )
    + "</data></segment></body></tdm>\n"
)
TLE = (
    "SAT-1\n1 41335U 16011A   21063.50000000  .00000000  00000+0  12345-4 0  9990\n"
    "2 41335  98.6200 130.5000 0001100  90.2500 269.8750 14.26735000    05\n"
)
ELEMENTS = {
    "OBJECT_NAME": "SAT-1",
    "OBJECT_ID": "2016-011A",
    "EPOCH": "2021-03-04T12:00:00.000000",
    "MEAN_MOTION": "14.26735",
    "ECCENTRICITY": "0.00011",
    "INCLINATION": "98.62",
    "RA_OF_ASC_NODE": "130.5",
    "ARG_OF_PERICENTER": "90.25",
    "MEAN_ANOMALY": "269.8750",
    "NORAD_CAT_ID": "41335",
    "BSTAR": "1.2345e-05",
}
OMM = "CCSDS_OMM_VERS = 2.0\nCENTER_NAME = EARTH\nREF_FRAME = TEME\nTIME_SYSTEM = UTC\n"
OMM += "MEAN_ELEMENT_THEORY = SGP4\n" + "".join(f"{key} = {value}\n" for key, value in ELEMENTS.items())
OMM_JSON = json.dumps([ELEMENTS], indent=1) + "\n"
OMM_CSV = ",".join(ELEMENTS) + "\n" + ",".join(ELEMENTS.values()) + "\n"


def sp3(rows, frame="ITRF", scale="UTC", version="c"):
    """Rows of an epoch's text and a state in km and km/s, with or without the velocity."""
    text = f"#{version}V2021  3  4  5  0  0.00000000 {len(rows):7d} ORBIT {frame} FIT  XXX\n## 2147\n"
    text += f"+    1   L01\n%c L  cc {scale} ccc\n/* made up\n"
    for epoch, state in rows:
        text += f"*  {epoch}\nPL01" + "".join(f"{km:14.6f}" for km in state[:3]) + " 999999.999999\n"
        if len(state) == 6:
            text += "VL01" + "".join(f"{km_s * 1e4:14.6f}" for km_s in state[3:]) + " 999999.999999\n"
    return text + "EOF\n"


SP3 = sp3(
    [(f"2021  3  4  5  {k}  0.00000000", list(map(float, row.split()))) for k, row in enumerate(STATES)]
)
STK = (
    "stk.v.12.0\nBEGIN Ephemeris\nScenarioEpoch 4 Mar 2021 05:00:00.000\nCoordinateSystem ICRF\n"
    "DistanceUnit Kilometers\nEphemerisTimePosVel\n"
    + "".join(f"{60.0 * k} {state}\n" for k, state in enumerate(STATES))
    + f"CovarianceTimePosVel\n0.0 {_ROWS}END Ephemeris\n"
)
SPACEX = "created:2021-03-04 05:10:00 UTC\nephemeris_source:blend\nUVW\n" + "".join(
    f"2021063050{k}00.000 {state}\n" + "".join(" ".join(_TERMS[n : n + 7]) + "\n" for n in (0, 7, 14))
    for k, state in enumerate(STATES)
)
GMD = (
    "% GMAT Internal Measurement Data File\n29277.708761574074074 Range 9002 Peak SAT-1 3000.500\n"
    "29277.708761574074074 RangeRate 9012 Peak SAT-1 1 10 -2.500\n"
    "29277.708761574074074 Azimuth 9016 Peak SAT-1 120.500\n"
    "29277.708761574074074 Elevation 9017 Peak SAT-1 30.250\n"
)
IOD = (
    "41335 16 011A   1234 E 20210304050000000 17 25 0802000+301500 37 S\n"
    "41335 16 011A   1234 E 20210304050010500 17 15 0804300-001530 29\n"
)
SITES = "# No ID   Latitude Longitude   Elev   Observer\n1234 AB   37.2500   -5.5000    120    Côte\n"
SENSORS = (
    "name,latitude_deg,longitude_deg,height_m,sigma_angle_arcsec,sigma_range_m\n"
    "Peak,37.25,-5.5,120.5,1.5,10\nCôte,43.75,6.9215,1270,1,5\n"
)
TRACKS = (
    "time_utc,sensor,object,range_km,azimuth_deg,elevation_deg\n"
    "2021-03-04T05:00:00,Peak,SAT-1,1500.25,120.5,30.25\n2021-03-04T05:00:10,Peak,SAT-1,1490.75,121.5,31.25\n"
)

FIXES = "time_utc,x_ecef_km,y_ecef_km,z_ecef_km,sigma_position_m\n" + "".join(
    f"2021-03-04T05:0{minute}:00,{','.join(state.split()[:3])},3\n" for minute, state in enumerate(STATES)
)
FREQUENCIES = (
    "time_utc,sensor,frequency_mhz\n2021-03-04T05:00:00,Peak,437.5081\n2021-03-04T05:00:10,Peak,437.5079\n"
)
# Normal points across midnight, tagged as the light leaves; then full rate, tagged as it returns.
CRD = """H1 CRD 2 2021 3 5 1
H2 PEAK 7999 1 1 4 ILRS
H3 sat-1 1601101 8010 41335 0 1 1
H4 1 2021 3 4 23 58 0 2021 3 5 0 3 0 0 0 0 0 1 0 2 0
C0 0 532.000 std
20 86280.000 912.50 281.50 62 0
11 86310.250000000 0.012345678901 std 2 15.0 120 20.0 0.1 0.2 na 1.0 0 na
11 45.500000000 0.010987654321 std 2 15.0 120 20.0 0.1 0.2 na 1.0 0 na
H8
H1 CRD 1 2021 3 5 7
H2 PEAK 7999 1 1 4
H3 sat-1 1601101 8010 41335 0 1
H4 0 2021 3 5 6 0 0 2021 3 5 6 5 0 0 0 0 0 1 0 2 0
C0 0 1064.000 red
20 21600.000 915.00 275.00 80 0
10 21630.125000000 0.009876543210 red 0 2 0 0 0
H8
H9
"""
SINEX = """%=SNX 2.02 XYZ 21:001:00000 XYZ 10:001:00000 21:001:00000 L 00006 2 S
+SITE/ID
 7999  A 12345M001 L Peak                    11 30  0.0  40  0  0.0   900.0
-SITE/ID
+SITE/ECCENTRICITY
 7999  A    1 L 10:001:00000 19:365:86399 UNE   1.0000   0.0000   0.0000
 7999  A    1 L 20:001:00000 00:000:00000 UNE   3.1820  -0.2500   0.5000
-SITE/ECCENTRICITY
+SOLUTION/EPOCHS
 7999  A    1 L 10:001:00000 00:000:00000 15:001:00000
-SOLUTION/EPOCHS
+SOLUTION/ESTIMATE
     1 STAX   7999  A    1 15:001:00000 m    2 0.479516012340000E+07 0.10000E-02
     2 STAY   7999  A    1 15:001:00000 m    2 0.975587567800000E+06 0.10000E-02
     3 STAZ   7999  A    1 15:001:00000 m    2 0.407856409870000E+07 0.10000E-02
     4 VELX   7999  A    1 15:001:00000 m/y  2 -.150000000000000E-01 0.10000E-03
     5 VELY   7999  A    1 15:001:00000 m/y  2 0.190000000000000E-01 0.10000E-03
     6 VELZ   7999  A    1 15:001:00000 m/y  2 0.120000000000000E-01 0.10000E-03
-SOLUTION/ESTIMATE
%ENDSNX
"""
_METRES = [[f"{float(km) * 1e3:.3f}" for km in state.split()] for state in STATES]
CPF = (
    "H1 CPF 2 XYZ 2021 3 4 1 63 1 sat-1\n"
    "H2 1601101 8010 41335 2021 3 4 5 0 0 2021 3 4 5 2 0 60 1 1 0 0 0 1\nH9\n"
    + "".join(f"10 0 59277 {18000 + 60 * k}.000000 0 {' '.join(row[:3])}\n" for k, row in enumerate(_METRES))
    + "99\n"
)
EOF = (
    "<Earth_Explorer_File>\n<Earth_Explorer_Header><Fixed_Header><Mission>SAT-1</Mission></Fixed_Header>\n"
    "<Variable_Header><Ref_Frame>EARTH_FIXED</Ref_Frame></Variable_Header></Earth_Explorer_Header>\n"
    '<Data_Block type="xml"><List_of_OSVs count="3">\n'
    + "".join(
        f"<OSV><TAI>TAI=2021-03-04T05:0{k}:37.000000</TAI><UTC>UTC=2021-03-04T05:0{k}:00.000000</UTC>"
        + "".join(
            f'<{tag} unit="{"m/s" if tag[0] == "V" else "m"}">{value}</{tag}>'
            for tag, value in zip(("X", "Y", "Z", "VX", "VY", "VZ"), row, strict=True)
        )
        + "<Quality>NOMINAL</Quality></OSV>\n"
        for k, row in enumerate(_METRES)
    )
    + "</List_of_OSVs></Data_Block></Earth_Explorer_File>\n"
)
_SIGMAS = np.array([30.0, 200.0, 70.0, 0.1, 0.03, 0.05])
COVARIANCE = np.outer(_SIGMAS, _SIGMAS) * 0.4 ** np.abs(np.subtract.outer(range(6), range(6)))
_CREATED = "CREATION_DATE = 2021-03-04T00:00:00\nORIGINATOR = XYZ\n"
OCM = f"""CCSDS_OCM_VERS = 3.0
{_CREATED}META_START
OBJECT_NAME = SAT-1
TIME_SYSTEM = TAI
EPOCH_TZERO = 2021-03-04T05:00:37
META_STOP
TRAJ_START
CENTER_NAME = EARTH
TRAJ_REF_FRAME = EME2000
TRAJ_TYPE = CARTPV
0.0 {STATES[0]}
60.0 {STATES[1]}
2021-03-04T05:02:37 {STATES[2]}
TRAJ_STOP
PHYS_START
DRAG_CONST_AREA = 4.5 [m**2]
DRAG_COEFF_NOM = 2.3
WET_MASS = 250.0 [kg]
PHYS_STOP
COV_START
COV_REF_FRAME = TNW_INERTIAL
COV_TYPE = CARTPV
COV_ORDERING = UTM
60.0 {" ".join(f"{term / 1e6:.6e}" for term in COVARIANCE[np.triu_indices(6)])}
COV_STOP
MAN_START
MAN_ID = TRIM
MAN_DEVICE_ID = ALL
MAN_REF_FRAME = RSW_ROTATING
MAN_COMPOSITION = TIME_RELATIVE, MAN_DURA, DV_X, DV_Y, DV_Z
MAN_UNITS = [s, km/s, km/s, km/s]
900.0 40.0 0.00001 0.00025 -0.00002
MAN_STOP
"""
_RTN = ("R", "T", "N", "RDOT", "TDOT", "NDOT")
CDM = (
    f"CCSDS_CDM_VERS = 1.0\n{_CREATED}MESSAGE_ID = 1\nTCA = 2021-03-04T05:00:00.000\n"
    "MISS_DISTANCE = 500 [m]\n"
) + "".join(
    f"OBJECT = OBJECT{k}\nOBJECT_DESIGNATOR = 4133{4 + k}\nCATALOG_NAME = SATCAT\nOBJECT_NAME = SAT-{k}\n"
    f"INTERNATIONAL_DESIGNATOR = 2016-01{k}A\nEPHEMERIS_NAME = NONE\nCOVARIANCE_METHOD = CALCULATED\n"
    f"MANEUVERABLE = YES\nREF_FRAME = {frame}\nCD_AREA_OVER_MASS = 0.0{k}5 [m**2/kg]\n"
    + "".join(f"{axis} = {value}\n" for axis, value in zip(AXES, state.split(), strict=True))
    + "".join(f"C{_RTN[i]}_{_RTN[j]} = {k * COVARIANCE[i, j]:.6e}\n" for i in range(6) for j in range(i + 1))
    for k, frame, state in ((1, "ITRF", "7000.0 0.0 90.0 0.1 -1.2 7.3"), (2, "EME2000", STATES[1]))
)

TABLES = {"fixes": FIXES, "frequencies": FREQUENCIES}
TABLES |= {"sensors": SENSORS, "tracks": TRACKS, "omm_csv": OMM_CSV}
LINES = {"opm": OPM, "oem": OEM, "tdm": TDM, "tle": TLE, "omm": OMM, "sp3": SP3, "stk": STK}
LINES |= {"spacex": SPACEX, "gmd": GMD, "iod": IOD, "sites": SITES}
LINES |= {"crd": CRD, "sinex": SINEX, "cpf": CPF, "ocm": OCM, "cdm": CDM, "report": SITES + TLE + IOD}
ALL = TABLES | LINES | {"eof": EOF, "tdm_xml": TDM_XML, "omm_json": OMM_JSON}


def substance(value):
    """Plain lists of everything that was read, without what is said about the files."""
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value)]
        return {name: substance(getattr(value, name)) for name in names if name not in ("sources", "notes")}
    if isinstance(value, tuple | list | np.ndarray):
        return list(map(substance, value))
    if isinstance(value, str):
        return name_key(value)
    return f"{value:.13g}" if isinstance(value, float) else value
