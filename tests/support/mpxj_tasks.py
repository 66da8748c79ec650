"""The tasks that MPXJ finds in a file. Needs a JVM."""

from hiveplan_plugins.planning.programs.mpxj_script import java


def tasks(path):
    project = java("reader.UniversalProjectReader")().read(path)
    properties, calendar = project.getProjectProperties(), project.getDefaultCalendar()
    unit = java("TimeUnit").MINUTES

    def minutes(duration):
        return round(duration.convertUnits(unit, properties).getDuration(), 3)

    return [
        {
            "id": int(task.getID()),
            "name": str(task.getName()),
            "minutes": minutes(task.getDuration()),
            "start": str(task.getStart()),
            "minutes_from_start": minutes(
                calendar.getWork(properties.getStartDate(), task.getStart(), unit)
            ),
            "minutes_to_finish": minutes(calendar.getWork(task.getStart(), task.getFinish(), unit)),
            "links": [
                (
                    int(link.getPredecessorTask().getID()),
                    str(link.getType()),
                    minutes(link.getLag()),
                )
                for link in task.getPredecessors()
            ],
            "uses": {
                str(each.getResource().getName()): float(each.getUnits()) / 100
                for each in task.getResourceAssignments()
                if each.getResource()
            },
        }
        for task in project.getTasks()
        if not task.getSummary() and int(task.getID())
    ]
