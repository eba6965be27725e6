"""Has other programs read the samples of tests/formats, and has Orekit model a laser range.

Usage: python tests/peers/make_outside_readings.py, with Java and the `peers` extra.
"""

import json
import tempfile
from pathlib import Path

import numpy as np
from eof.parsing import parse_orbit
from orekit_model import GCRF, GM, ITRF

from tests.formats import samples

# isort: split
from java.lang import StringBuilder
from org.hipparchus.geometry.euclidean.threed import Vector3D
from org.hipparchus.linear import MatrixUtils
from org.orekit import bodies, frames, orbits, time, utils
from org.orekit.data import DataSource
from org.orekit.estimation import measurements
from org.orekit.estimation.measurements import modifiers
from org.orekit.files import ilrs, sinex
from org.orekit.files.ccsds.ndm import ParserBuilder, WriterBuilder
from org.orekit.files.ccsds.utils.generation import XmlGenerator
from org.orekit.models.earth import displacement, troposphere, weather
from org.orekit.propagation import StateCovariance
from org.orekit.propagation.analytical import KeplerianPropagator

OUTPUT = Path(__file__).resolve().parents[1] / "formats" / "outside_readings.json"
EARTH = bodies.OneAxisEllipsoid(6378137.0, 1 / 298.257223563, ITRF)
IERS, J2000 = utils.IERSConventions.IERS_2010, time.AbsoluteDate.J2000_EPOCH
FOLDER = tempfile.TemporaryDirectory()


def saved(text):
    path = Path(FOLDER.name, "sample.EOF")
    path.write_text(text)
    return str(path)


def in_gcrf(coordinates, frame, date):
    turned = frame.getTransformTo(GCRF, date).transformPVCoordinates(coordinates)
    return [date.durationFrom(J2000), *turned.getPosition().toArray(), *turned.getVelocity().toArray()]


def coordinates_of(state):
    return utils.PVCoordinates(Vector3D(*map(float, state[:3])), Vector3D(*map(float, state[3:])))


def orbit_of(row):
    return orbits.CartesianOrbit(coordinates_of(row[1:]), GCRF, J2000.shiftedBy(row[0]), GM)


def covariance_in_gcrf(matrix, axes, row):
    orbit = orbit_of(row)
    turned = StateCovariance(matrix, orbit.getDate(), axes).changeCovarianceFrame(orbit, GCRF)
    return np.array(turned.getMatrix().getData()).tolist()


def as_xml(writer, message):
    text = StringBuilder()
    writer.writeMessage(XmlGenerator(text, 1, "", 86400.0, True, None), message)
    return str(text.toString())


def ocm():
    message = ParserBuilder().withMu(GM).buildOcmParser().parseMessage(DataSource(saved(samples.OCM)))
    data = message.getData()
    states, covariances, burns = (
        blocks[0]
        for blocks in (data.getTrajectoryBlocks(), data.getCovarianceBlocks(), data.getManeuverBlocks())
    )
    rows = [in_gcrf(each, states.getFrame(), each.getDate()) for each in states.getCoordinates()]
    axes = covariances.getMetadata().getCovReferenceFrame().asOrbitRelativeFrame().getLofType()
    burn = burns.getManeuvers()[0]
    return {
        "rows": rows,
        "covariance": covariance_in_gcrf(covariances.getCovariances()[0].getMatrix(), axes, rows[1]),
        "burn": [burn.getDate().durationFrom(J2000), burn.getDuration(), *burn.getDv().toArray()],
        "mass_kg": data.getPhysicBlock().getWetMass(),
        "xml": as_xml(WriterBuilder().buildOcmWriter(), message),
    }


def cdm():
    message = ParserBuilder().buildCdmParser().parseMessage(DataSource(saved(samples.CDM)))
    read = {"xml": as_xml(WriterBuilder().buildCdmWriter(), message)}
    for segment in message.getSegments():
        state, about = segment.getData().getStateVectorBlock(), segment.getMetadata()
        coordinates = utils.PVCoordinates(state.getPositionVector(), state.getVelocityVector())
        row = in_gcrf(coordinates, about.getFrame(), message.getRelativeMetadata().getTca())
        matrix = segment.getData().getRTNCovarianceBlock().getRTNCovarianceMatrix().getSubMatrix(0, 5, 0, 5)
        covariance = covariance_in_gcrf(matrix, frames.LOFType.QSW_INERTIAL, row)
        read[str(about.getObjectName())] = {"rows": [row], "covariance": covariance}
    return read


def local_axes():
    """On an eccentric orbit, where the velocity and the radius turn at different rates."""
    row, matrix = (
        [0.0, 7e6, 1e6, 2e6, 2500.0, 8200.0, 900.0],
        MatrixUtils.createRealMatrix(samples.COVARIANCE),
    )
    names = {"TNW_ROTATING": "TNW", "RSW_ROTATING": "QSW", "VNC": "VNC_INERTIAL", "NTC": "NTW_INERTIAL"}
    turned = {
        ours: covariance_in_gcrf(matrix, frames.LOFType.valueOf(its), row) for ours, its in names.items()
    }
    return {"state": row[1:], "covariances": turned}


def cpf():
    (target,) = ilrs.CPFParser().parse(DataSource(saved(samples.CPF))).getSatellites().values()
    return {
        "rows": [in_gcrf(each, target.getFrame(), each.getDate())[:4] for each in target.getCoordinates()]
    }


def earth_explorer():
    midnight = time.AbsoluteDate(2021, 3, 4, time.TimeScalesFactory.getUTC())
    rows = parse_orbit(saved(samples.EOF), extra_osvs=0)
    return {
        "rows": [in_gcrf(coordinates_of(row[1:]), ITRF, midnight.shiftedBy(float(row[0]))) for row in rows]
    }


def laser():
    """Each range as read, and as modelled for a satellite that is then low in the station's sky."""
    marker = sinex.SinexParser(time.TimeScalesFactory.getTimeScales()).parse(DataSource(saved(samples.SINEX)))
    marker, rows = marker.getStations().get("7999"), []
    for block in ilrs.CRDParser().parse(DataSource(saved(samples.CRD))).getDataBlocks():
        for each in block.getRangeData():
            date = each.getDate().shiftedBy(each.getTimeOfFlight() * each.getEpochEvent() / 2)
            station = _station(marker, date)
            site = station.getBaseFrame()
            line = site.getTransformTo(GCRF, date).transformPosition(Vector3D(1.2e6, -1.5e6, 6e5))
            speed = Vector3D.crossProduct(line, Vector3D.PLUS_K).normalize().scalarMultiply(7300.0)
            row = in_gcrf(utils.PVCoordinates(line, speed), GCRF, date)
            measured = measurements.Range(
                station, True, date, 0.0, 1.0, 1.0, measurements.ObservableSatellite(0)
            )
            measured.addModifier(modifiers.RangeTroposphericDelayModifier(_air(block, each, site)))
            measured.addModifier(modifiers.ShapiroRangeModifier(GM))
            state = KeplerianPropagator(orbit_of(row)).propagate(date)
            modelled_m = measured.estimateWithoutDerivatives([state]).getEstimatedValue()[0]
            rows.append({"row": row, "flight_s": each.getTimeOfFlight(), "modelled_m": modelled_m})
    return rows


def _station(marker, date):
    position = marker.getPosition().add(date.durationFrom(marker.getEpoch()), marker.getVelocity())
    point, (up, north, east) = EARTH.transform(position, ITRF, date), marker.getEccentricities(date).toArray()
    position = position.add(Vector3D(up, point.getZenith(), north, point.getNorth(), east, point.getEast()))
    sun, moon = bodies.CelestialBodyFactory.getSun(), bodies.CelestialBodyFactory.getMoon()
    tides = displacement.TidalDisplacement(
        6378136.6, sun.getGM() / GM, GM / moon.getGM(), sun, moon, IERS, False
    )
    site = frames.TopocentricFrame(EARTH, EARTH.transform(position, ITRF, date), "7999")
    station = measurements.GroundStation(site, frames.FramesFactory.findEOP(ITRF), tides)
    for driver in ("PrimeMeridianOffset", "PolarOffsetX", "PolarOffsetY"):
        getattr(station, f"get{driver}Driver")().setReferenceDate(date)
    return station


def _air(block, measured, site):
    air = block.getMeteoData().getMeteo(measured.getDate())
    pressure_pa, temperature_k = air.getPressure() * 1e5, air.getTemperature()
    vapour_pa = weather.water.CIPM2007().waterVaporPressure(
        pressure_pa, temperature_k, air.getHumidity() / 100
    )
    height_m = site.getPoint().getAltitude()
    at_site = weather.PressureTemperatureHumidity(
        height_m, pressure_pa, temperature_k, vapour_pa, np.nan, np.nan
    )
    provider = weather.ConstantPressureTemperatureHumidityProvider(at_site)
    return troposphere.MendesPavlisModel(provider, block.getWavelength(measured), utils.units.Unit.METRE)


readings = {read.__name__: read() for read in (ocm, cdm, local_axes, cpf, earth_explorer, laser)}
OUTPUT.write_text(json.dumps(readings, separators=(",", ":")) + "\n")
