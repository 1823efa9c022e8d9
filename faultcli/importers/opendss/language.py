"""The words of OpenDSS's language, and what an import does with each."""

from collections.abc import Sequence
from functools import lru_cache


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


# In the engine's order, which decides what an abbreviation stands for.
COMMANDS = _words(
    """
    new edit more m ~ select save show solve enable disable plot reset compile set dump open close redirect help
    quit ? next panel sample clear about calcvoltagebases setkvbase buildy get init export fileedit voltages
    currents powers seqvoltages seqcurrents seqpowers losses phaselosses cktlosses allocateloads formedit totals
    capacity classes userclasses zsc zsc10 zscrefresh ysc puvoltages varvalues varnames buscoords makebuslist
    makeposseq reduce interpolate alignfile top rotate vdiff summary distribute di_plot comparecases yearlycurves cd
    visualize closedi doscmd estimate reconductor _initsnap _solvenocontrol _samplecontrols _docontrolactions
    _showcontrolqueue _solvedirect _solvepflow addbusmarker uuids setloadandgenkv cvrtloadshapes nodediff rephase
    setbusxy updatestorage obfuscate latlongcoords batchedit pstcalc variable reprocessbuses clearbusmarkers relcalc
    var cleanup finishtimestep nodelist connect disconnect remove calcincmatrix calcincmatrix_o refine_buslevels
    calclaplacian exportoverloads exportvviolations zsc012 allpceatbus allpdeatbus totalpowers giscoords clearall
    comhelp newactor wait solveall abort clone tearcircuit tear_circuit giscmd gis
    """
)
OPTIONS = _words(
    """
    type element hour sec year frequency stepsize mode random number time class object circuit editor tolerance
    maxiterations h loadmodel loadmult normvminpu normvmaxpu emergvminpu emergvmaxpu %mean %stddev ldcurve %growth
    genkw genpf capkvar addtype allowduplicates zonelock ueweight lossweight ueregs lossregs voltagebases algorithm
    trapezoidal autobuslist controlmode tracecontrol genmult defaultdaily defaultyearly allocationfactors cktmodel
    pricesignal pricecurve terminal basefrequency harmonics maxcontroliter bus datapath keeplist reduceoption
    demandinterval %normal diverbose casename markercode nodewidth log recorder overloadreport voltexceptionreport
    cfactors showexport numallociterations defaultbasefrequency markswitches switchmarkercode daisysize
    marktransformers transmarkercode transmarkersize loadshapeclass earthmodel longlinecorrection
    """
)
REWRITING_COMMANDS = _words("makeposseq reduce reconductor rephase remove tearcircuit tear_circuit")
NETWORK_OPTIONS = _words("defaultbasefrequency basefrequency frequency earthmodel longlinecorrection voltagebases")

# No property of these classes names a file, a log or a library.
NETWORK_CLASSES = _words(
    """
    circuit vsource line transformer autotrans reactor capacitor
    linecode xfmrcode linegeometry linespacing wiredata cndata tsdata
    """
)
NAMED_ONLY_CLASSES = _words("loadshape spectrum")
# By class, as a plural: what is left out, though it feeds faults.
FEEDING_CLASSES = {
    "generator": "generators",
    "pvsystem": "PV systems",
    "storage": "storage units",
    "windgen": "wind generators",
    "indmach012": "induction machines",
    "generic5": "generic machines",
    "isource": "current sources",
    "vccs": "controlled current sources",
    "vsconverter": "converters",
}
# What stands in series with the network, and has no counterpart in a case.
REFUSED_CLASSES = _words("upfc gicline gictransformer")
CLASSES = frozenset(
    (*NETWORK_CLASSES, *NAMED_ONLY_CLASSES, *FEEDING_CLASSES, *REFUSED_CLASSES)
    + _words(
        """
        load fault gicsource regcontrol capcontrol swtcontrol relay recloser fuse invcontrol expcontrol upfccontrol
        espvlcontrol gendispatcher storagecontroller monitor fmonitor energymeter sensor tshape priceshape xycurve
        growthshape tcc_curve dynamicexp
        """
    )
)

# The properties by which a control sets a tap or opens an element as the script is read.
_OF_SWITCHES = _words("monitoredobj monitoredterm switchedobj switchedterm action normal state enabled like")
CONTROL_PROPERTIES = {
    "regcontrol": _words("transformer winding tapwinding tapnum enabled like"),
    **dict.fromkeys(("swtcontrol", "fuse", "recloser", "relay"), _OF_SWITCHES),
}
FIRST_PROPERTIES = {  # in the engine's order, for values that have no name
    "regcontrol": _words("transformer winding"),
    "swtcontrol": _words("switchedobj switchedterm action"),
    **dict.fromkeys(("fuse", "recloser", "relay"), _OF_SWITCHES[:4]),
}


@lru_cache(maxsize=4096)
def completed(typed: str, words: Sequence[str]) -> str:
    """The word itself, or the first that starts with it; nothing if there is none."""
    if typed in words:
        return typed
    return next((word for word in words if typed and word.startswith(typed)), "")
