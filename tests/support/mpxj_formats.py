"""In one JVM: writes a plan in each of MPXJ's formats, then reads those and other files.

    mpxj_formats.py FOLDER PLAN.xml FILE...

What the product's script would answer for a file goes into FOLDER, under the hash of its bytes.
"""

import hashlib
import json
import sys
from pathlib import Path

from hiveplan import Source
from hiveplan_plugins.planning.programs import mpxj_script, through_mpxj
from hiveplan_plugins.planning.programs.mpxj_script import java


def written(plan, folder):
    for each in java("writer.FileFormat").values():
        project = java("reader.UniversalProjectReader")().read(plan)
        for task in project.getTasks():
            task.setActivityID(f"A{task.getID()}")
        path = folder / f"plan.{str(each.name()).lower()}"
        java("writer.UniversalProjectWriter")(each).write(project, str(path))
        yield path


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    mpxj_script.start_java()
    for path in (*written(sys.argv[2], folder), *sys.argv[3:]):
        source = Source.open(path)
        if (kind := through_mpxj._kind_of(source)) not in (None, through_mpxj._JSON):
            data = through_mpxj._as_mpxj_expects(source, kind)
            (folder / "given").write_bytes(data)
            answer = json.dumps(mpxj_script.saved_file(str(folder / "given")))
            (folder / hashlib.sha256(data).hexdigest()).write_text(answer, "utf-8")
