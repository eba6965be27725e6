"""Has Orekit write one orbit as OEM and OPM, in different frames and time scales.

Usage: python tests/peers/make_orekit_messages.py, with Java and the `peers` extra.
"""

import json
from pathlib import Path

import numpy as np
from orekit_model import GCRF, GM, ITRF

# isort: split
from java.lang import StringBuilder
from java.util import ArrayList
from org.hipparchus.geometry.euclidean.threed import Vector3D
from org.hipparchus.linear import MatrixUtils
from org.orekit.data import DataContext
from org.orekit.files.ccsds.definitions import BodyFacade, CenterName, FrameFacade, TimeSystem
from org.orekit.files.ccsds.ndm import WriterBuilder, odm
from org.orekit.files.ccsds.ndm.odm import oem, opm
from org.orekit.files.ccsds.section import Segment
from org.orekit.files.ccsds.utils.generation import KvnGenerator, XmlGenerator
from org.orekit.frames import FramesFactory, LOFType
from org.orekit.orbits import CartesianOrbit, OrbitType, PositionAngleType
from org.orekit.propagation import StateCovariance
from org.orekit.time import AbsoluteDate, TimeScalesFactory
from org.orekit.utils import IERSConventions, PVCoordinates

OUTPUT = Path(__file__).resolve().parents[1] / "formats" / "orekit_messages.json"
IERS = IERSConventions.IERS_2010
FRAMES = {
    "GCRF": GCRF,
    "EME2000": FramesFactory.getEME2000(),
    "TOD": FramesFactory.getTOD(IERS, True),
    "MOD": FramesFactory.getMOD(IERS),
    "TEME": FramesFactory.getTEME(),
    "ITRF": ITRF,
}
# Three states half a minute apart, across the leap second that ended 2016.
START = AbsoluteDate("2016-12-31T23:59:30", TimeScalesFactory.getUTC())
ORBIT = CartesianOrbit(
    PVCoordinates(Vector3D(4.1e6, -3.3e6, 4.9e6), Vector3D(5.9e3, 3.6e3, -2.6e3)), GCRF, START, GM
)
ORBITS = [ORBIT.shiftedBy(30.5 * step) for step in range(3)]
SIGMAS = np.array([30.0, 200.0, 70.0, 0.1, 0.03, 0.05])
COVARIANCE = np.outer(SIGMAS, SIGMAS) * 0.4 ** np.abs(np.subtract.outer(range(6), range(6)))


def described(metadata, frame, scale):
    metadata.setObjectName("SAT")
    metadata.setObjectID("2016-011A")
    metadata.setCenter(BodyFacade.create(CenterName.EARTH))
    metadata.setReferenceFrame(FrameFacade(FRAMES[frame], None, None, None, frame))
    metadata.setTimeSystem(TimeSystem.valueOf(scale))
    return metadata


def written(writer, make_message, as_xml):
    header, text = odm.OdmHeader(), StringBuilder()
    header.setFormatVersion(3.0)
    header.setOriginator("OREKIT")
    header.setCreationDate(START)
    if as_xml:
        generator = XmlGenerator(text, 0, "message", 86400.0, True, XmlGenerator.NDM_XML_V3_SCHEMA_LOCATION)
    else:
        generator = KvnGenerator(text, 0, "message", 86400.0, 1)
    writer.writeMessage(generator, make_message(header))
    generator.close()
    return str(text.toString())


def covariance_block(axes):
    matrix = MatrixUtils.createRealMatrix(6, 6)
    for (row, column), term in np.ndenumerate(COVARIANCE):
        matrix.setEntry(row, column, float(term))
    inertial = StateCovariance(matrix, START, GCRF, OrbitType.CARTESIAN, PositionAngleType.MEAN)
    local = {"RTN": LOFType.QSW_INERTIAL, "TNW": LOFType.TNW_INERTIAL}
    turned = inertial.changeCovarianceFrame(ORBIT, local.get(axes) or FRAMES[axes]).getMatrix()
    block = odm.CartesianCovariance(None)
    block.setEpoch(START)
    block.setReferenceFrame(FrameFacade(None, None, None, None, axes))
    for row, column in zip(*np.tril_indices(6), strict=True):
        block.setCovarianceMatrixEntry(int(row), int(column), turned.getEntry(int(row), int(column)))
    return block


def segments_of(segment):
    segments = ArrayList()
    segments.add(segment)
    return segments


def oem_text(frame, scale, axes, as_xml):
    metadata, data = described(oem.OemMetadata(1), frame, scale), oem.OemData()
    metadata.setStartTime(START)
    metadata.setStopTime(ORBITS[-1].getDate())
    for orbit in ORBITS:
        data.addData(orbit.getPVCoordinates(FRAMES[frame]), False)
    data.addCovarianceMatrix(covariance_block(axes))
    segments = segments_of(oem.OemSegment(metadata, data, GM))
    context = DataContext.getDefault()
    return written(
        WriterBuilder().buildOemWriter(), lambda head: oem.Oem(head, segments, IERS, context, GM), as_xml
    )


def opm_text(frame, scale, axes, as_xml):
    state, coordinates = odm.StateVector(), ORBIT.getPVCoordinates(FRAMES[frame])
    state.setEpoch(START)
    for axis in range(3):
        state.setP(axis, coordinates.getPosition().toArray()[axis])
        state.setV(axis, coordinates.getVelocity().toArray()[axis])
    data = opm.OpmData(state, None, None, covariance_block(axes), ArrayList(), None, 1000.0)
    segments = segments_of(Segment(described(odm.OdmCommonMetadata(None), frame, scale), data))
    context = DataContext.getDefault()
    return written(
        WriterBuilder().buildOpmWriter(), lambda head: opm.Opm(head, segments, IERS, context, GM), as_xml
    )


def main():
    scales, axes = ("UTC", "TAI", "TT", "GPS", "TDB", "UT1"), ("RTN", "TNW", "ITRF", "EME2000", "TOD", "GCRF")
    messages = {
        f"{write.__name__[:3]} {frame} {scale} {each}": write(frame, scale, each, (k + shift) % 2 == 1)
        for shift, write in enumerate((oem_text, opm_text))
        for k, (frame, scale, each) in enumerate(zip(FRAMES, scales, axes, strict=True))
    }
    coordinates = [orbit.getPVCoordinates() for orbit in ORBITS]
    document = {
        "time_s": [orbit.getDate().durationFrom(AbsoluteDate.J2000_EPOCH) for orbit in ORBITS],
        "states": [[*each.getPosition().toArray(), *each.getVelocity().toArray()] for each in coordinates],
        "covariance": COVARIANCE.tolist(),
        "messages": messages,
    }
    OUTPUT.write_text(json.dumps(document, indent=1) + "\n")


if __name__ == "__main__":
    main()
