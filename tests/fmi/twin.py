"""Drives the cistern with FMPy as twin.scm does, and prints its level at each communication point."""

import importlib
import itertools
import os

# By name, so that the types can be checked where FMPy is not installed.
fmpy = importlib.import_module("fmpy")
fmi2 = importlib.import_module("fmpy.fmi2")

INFLOWS = {0.25: 2.0, 1.0: 0.5, 1.55: 4.0}

description = fmpy.read_model_description("cistern.fmu", validate=True)
references = {variable.name: [variable.valueReference] for variable in description.modelVariables}
folder = fmpy.extract("cistern.fmu", unzipdir=os.path.abspath("unpacked"))
unit = fmi2.FMU2Slave(guid=description.guid, unzipDirectory=folder, modelIdentifier="Cistern", instanceName="twin")
unit.instantiate()
unit.setupExperiment(startTime=0.0)
unit.setReal(references["k"], [0.8])
unit.enterInitializationMode()
unit.exitInitializationMode()
points = sorted({step / 10 for step in range(31)} | set(INFLOWS))
for point, following in itertools.pairwise(points):
    print(point, unit.getReal(references["Level"])[0])
    if point in INFLOWS:
        unit.setReal(references["Inflow"], [INFLOWS[point]])
    unit.doStep(point, following - point)
unit.terminate()
unit.freeInstance()
