"""How often the warning of swapped arm electrodes is given, as recorded and with the swap made on purpose.

Run it with the folders of 12-lead WFDB records as arguments.
"""

import sys
from pathlib import Path

import atriascope
from atriascope.recording.repairs import LeadRepair, repaired

SWAP = [
    LeadRepair("I", -1),
    *(LeadRepair(old, name=new) for old, new in [("II", "III"), ("III", "II"), ("aVR", "aVL"), ("aVL", "aVR")]),
]


def is_warned(recording):
    return any("arm electrodes" in warning for warning in atriascope.open(recording).analysis.warnings)


for folder in map(Path, sys.argv[1:]):
    recordings = [atriascope.read(header) for header in sorted(folder.glob("*.hea"))]
    alarms = [recording.name for recording in recordings if is_warned(recording)]
    missed = [recording.name for recording in recordings if not is_warned(repaired(recording, SWAP))]
    print(f"{folder.name}: {len(recordings)} records; warned as recorded: {alarms}; swaps missed: {missed}")
