"""The fields of each kind of record, in their order, by version. `_` is a field that is not read."""


def _unread(count: int) -> str:
    return " _" * count


def bus(version: int) -> str:
    if version == 30:
        return "I NAME BASKV IDE GL BL AREA ZONE VM VA"
    return "I NAME BASKV IDE AREA ZONE OWNER VM VA"


LOAD = "I ID STATUS _ _ PL QL IP IQ YP YQ _ _ _ DGENP DGENQ DGENF"
FIXED_SHUNT = "I ID STATUS GL BL"


def generator(version: int) -> str:
    if version >= 35:
        return f"I ID PG QG QT QB VS IREG NREG MBASE ZR ZX RT XT GTAP STAT {_unread(12)} WMOD"
    return f"I ID PG QG QT QB VS IREG MBASE ZR ZX RT XT GTAP STAT {_unread(11)} WMOD"


def branch(version: int) -> str:
    if version >= 34:
        return f"I J CKT R X B NAME {_unread(12)} GI BI GJ BJ ST"
    return f"I J CKT R X B {_unread(3)} GI BI GJ BJ ST"


SWITCHING_DEVICE = f"I J CKT X {_unread(12)} ST"
SWITCHING_DEVICE_36 = "I J CKT X RSETNAM ST"
TRANSFORMER = f"I J K CKT CW CZ CM MAG1 MAG2 _ NAME STAT {_unread(8)} VECGRP ZCOD"
TRANSFORMER_IMPEDANCES = "R1-2 X1-2 SBASE1-2 R2-3 X2-3 SBASE2-3 R3-1 X3-1 SBASE3-1 VMSTAR ANSTAR"


def winding(version: int) -> str:
    if version >= 35:
        return f"WINDV NOMV ANG {_unread(12)} COD {_unread(7)} TAB"
    if version == 34:
        return f"WINDV NOMV ANG {_unread(12)} COD {_unread(6)} TAB"
    return f"WINDV NOMV ANG {_unread(3)} COD {_unread(6)} TAB"


def switched_shunt(version: int) -> str:
    if version >= 35:
        return f"I ID _ _ STAT {_unread(6)} BINIT"
    if version >= 32:
        return f"I _ _ STAT {_unread(5)} BINIT"
    return f"I {_unread(6)} BINIT"


INDUCTION_MACHINE = f"I ID STAT {_unread(6)} BCODE MBASE RATEKV PCODE PSET"
INDUCTION_MACHINE_36 = f"I ID STAT {_unread(5)} NAME _ BCODE MBASE RATEKV PCODE PSET"

# The .seq

SEQ_MACHINE = "I ID ZRPOS ZXPPDV ZXPDV ZXSDV ZRNEG ZXNEGDV ZR0 ZX0DV CZG ZRG ZXG"
SEQ_MACHINE_BEFORE_33 = {"positive": "ZRPOS ZXPPDV", "negative": "ZRNEG ZXNEGDV", "zero": "ZR0 ZX0DV"}
SEQ_LOAD = "I ID PNEG QNEG GRDFLG PZERO QZERO"
SEQ_BRANCH = "I J CKT R X B GI BI GJ BJ IPR"
SEQ_MUTUAL = "I J CKT1 K L CKT2 RM XM BIJ1 BIJ2 BKL1 BKL2"
SEQ_FIXED_SHUNT = "I ID GSZERO BSZERO"
SEQ_INDUCTION_MACHINE = "I ID CZG GRDFLG ILR2IR RTOX ZR0 ZX0 ZRG ZXG ILR2IR_TRN RTOX_TRN ILR2IR_NEG RTOX_NEG"


def seq_transformer(version: int, three_windings: bool) -> str:
    if version < 33:
        return "I J K CKT CC RG1 XG1 R01 X01 R02 X02 R03 X03"
    if three_windings:
        return "I J K CKT CZ0 CZG CC RG1 XG1 R01 X01 RG2 XG2 R02 X02 RG3 XG3 R03 X03 RNUTRL XNUTRL"
    return "I J K CKT CZ0 CZG CC RG1 XG1 R01 X01 RG2 XG2 R02 X02 RNUTRL XNUTRL"


def seq_switched_shunt(version: int) -> str:
    if version >= 35:
        return "I ID BZ1 BZ2 BZ3 BZ4 BZ5 BZ6 BZ7 BZ8"
    return "I BZ1 BZ2 BZ3 BZ4 BZ5 BZ6 BZ7 BZ8"
