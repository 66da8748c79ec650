"""One small plan, as each program or template lays it out. The rows are invented."""

from datetime import date

import pytest

from tests.support.plans import durations, read_text, typed_links, windows

LINKED = {
    "Project": """\
ID,Active,Task Mode,Name,Duration,Start,Finish,Predecessors,Outline Level,Notes
0,Yes,Auto Scheduled,Pond,8 days,"March 1, 2027 9:00 AM","March 10, 2027 6:00 PM",,0,
1,Yes,Auto Scheduled,Cut,5 days?,"March 1, 2027 9:00 AM","March 5, 2027 6:00 PM",,1,
2,,,,,,,,,
3,No,Auto Scheduled,Fountain,9 days,"March 1, 2027 9:00 AM","March 11, 2027 6:00 PM",,1,
4,Yes,Manually Scheduled,Line,3 days,"March 8, 2027 9:00 AM","March 10, 2027 6:00 PM",1,1,
""",
    "Project in German": """\
Nr.;Vorgangsname;Dauer;Anfang;Ende;Vorgänger;Ressourcennamen
1;Cut;1 Woche;Mo 01.03.27;Fr 05.03.27;;Ute
2;Line;3 Tage;Mo 08.03.27;Mi 10.03.27;1EA;Ute[50%]
""",
    "Project in French": """\
N°;Nom de la tâche;Durée;Début;Fin;Prédécesseurs
1;Cut;5 jours;1 mars 2027 08:00;5 mars 2027 17:00;
2;Line;3 jours;8 mars 2027 08:00;10 mars 2027 17:00;1FD
""",
    "GanttProject": """\
ID,Name,Begin date,End date,Duration,Completion,Cost,Coordinator,Predecessors,Outline number
7,Pond,3/1/27,3/10/27,8,0,0,,,1
0,  Cut,3/1/27,3/5/27,5,0,0,,,1.1
1,  Line,3/8/27,3/10/27,3,0,0,,0,1.2


ID,Name,Default role,e-mail,Phone
0,Ute,Default:1,,
""",
    "Smartsheet": """\
Task Name,Duration,Start,Finish,Predecessors,Assigned To,% Complete,Status,Comments
Pond,8d,03/01/27,03/10/27,,,0%,,
  Cut,5d,03/01/27,03/05/27,,Ute,0%,Not Started,
  Line,3d,03/08/27,03/10/27,2,Ute,0%,Not Started,
""",
    "Primavera": """\
task_code,status_code,wbs_id,task_name,target_drtn_hr_cnt,start_date,end_date,pred_details
Activity ID,Activity Status,WBS Code,Activity Name,Original Duration(d),(*)Start,(*)Finish,\
(*)Predecessor Details
A10,Not Started,POND.1,Cut,5,01-Mar-27,05-Mar-27,
A20,Not Started,POND.1,Line,3,08-Mar-27*,10-Mar-27,A10: FS
""",
    "Primavera's screen": """\
Activity ID\tActivity Name\tOriginal Duration\tStart\tFinish\tPredecessors
Garden pond\t\t8\t01-Mar-27\t10-Mar-27\t
  A10\tCut\t5\t01-Mar-27\t05-Mar-27\t
  A20\tLine\t3\t08-Mar-27\t10-Mar-27\tA10
""",
    "Asana": """\
Task ID,Created At,Name,Section/Column,Assignee,Start Date,Due Date,Parent task,\
Blocked By (Dependencies),Blocking (Dependencies)
1201,2027-01-04,Cut,To do,Ute,2027-03-01,2027-03-05,,,1202
1202,2027-01-04,Line,To do,Ute,2027-03-08,2027-03-10,,1201,
""",
    "a range of dates in one cell": """\
Name,Timeline,Depends on
Cut,"March 1, 2027 → March 5, 2027",
Line,2027-03-08 - 2027-03-10,Cut
""",
    "a title block and sections": """\
Garden pond,,,,,
Project Start Date:,2027-03-01,,Project Lead:,Ute,
Budget,9000,,,,
,,,,,
WBS,TASK,PREDECESSOR,START,END,WORK DAYS
1,Earthworks,,-,-,
1.1,Cut,,Mon 3/01/27,Fri 3/05/27,5
2,Finishes,,-,-,
2.1,Line,1.1,Mon 3/08/27,Wed 3/10/27,3
,,,,,
Insert new rows above this one,,,,,
""",
    "a header of two rows": """\
No,Task,Planned,,Actual,,After
,,Start,Finish,Start,Finish,
1,Cut,2027-03-01,2027-03-05,,,
2,Line,2027-03-08,2027-03-10,,,1
""",
    "ends that are not worked": """\
Task,Start,End,Depends on
Cut,2027-03-01,2027-03-08,
Line,2027-03-08,2027-03-11,Cut
""",
}
DATED = {
    "TeamGantt": """\
WBS #,Name / Title,Type,Start Date,End Date,Estimated Hours
1,Pond,project,2027-03-01,2027-03-10,9
1.1,Cut,task,2027-03-01,2027-03-05,4
1.2,Line,task,2027-03-08,2027-03-10,5
""",
    "a data frame": ",Task,Start,Finish,Resource\n0,Cut,2027-03-01,2027-03-05,A\n"
    "1,Line,2027-03-08 00:00:00,2027-03-10 23:59:59,B\n",
    "phases in a column": "fase,tarea,inicio,fin\nObra,Cut,01/03/2027,05/03/2027\n"
    ",Line,08/03/2027,10/03/2027\n",
    "subtasks in a column": "Task,Subtask,Start,Days\nPond,,,\n,Cut,2027-03-01,5\n"
    ",Line,2027-03-08,3\n",
    "unknown names": "Owner,Thing,Start,End\nUte,Cut,2027-03-01,2027-03-05\n"
    "Ute,Line,2027-03-08,2027-03-10\n",
    "short years first": "Task,Start,Days\nCut,Mon 27-03-01,5\nLine,27-03-08,3\n",
}
UNDATED = {
    "a textbook": "Activity,Description,Immediate predecessor(s),a,m,b\nA,Cut,-,4,5,9\n"
    "B,Line,A,2,3,4\n",
    "estimates in hours": "taskID,task,predecessorTaskIDs,bestCaseHours,expectedHours,"
    "worstCaseHours\nA,Cut,,32,40,48\nB,Groundwork,,,,\nB1,Line,A,16,24,32\n",
    "lists": "id,name,duration,predecessors\nA,Cut,5,[]\nB,Line,3,['A']\n",
    "Markdown": "|No|Task|Days|After|\n|--|--|--|--|\n|1|Cut|5|0|\n|2|Line|3|Task 1|\n",
    "Jira": "Summary,Issue key,Original estimate,Inward issue link (Blocks)\n"
    "Cut,P-1,144000,\nLine,P-2,86400,P-1\n",
    "effort": "Task #,Task,Effort (hours),Resources,After\n1,Cut,80,Crew[2],\n2,Line,24,,1\n",
    "Italian": "ID;Nome attività;Durata;Predecessori\n1;Cut;5 g;\n2;Line;3 giorni;1FI\n",
    "Polish": "Lp.;Nazwa zadania;Czas trwania;Poprzedniki\n1;Cut;1 tydz.;\n2;Line;3 dn;1ZR\n",
    "Russian": "Ид.;Название задачи;Длительность;Предшественники\n1;Cut;5 дней;\n2;Line;3 дня;1\n",
}
LENGTHS, LINK = {"Cut": 5, "Line": 3}, {("Cut", "Line", "FS", 0)}


@pytest.mark.parametrize("text", LINKED.values(), ids=LINKED)
def test_dates_that_follow_from_links_hold_no_task(text):
    project = read_text(text, "plan.csv")
    assert (durations(project), typed_links(project)) == (LENGTHS, LINK)
    assert project.calendar.start == date(2027, 3, 1)
    assert windows(project)["Line"] in (0, 5 * ("Manually" in text))
    assert not [each for each in project.warnings if "finishes" in each or "disagree" in each]


@pytest.mark.parametrize("text", DATED.values(), ids=DATED)
def test_tasks_without_links_keep_their_dates(text):
    project = read_text(text, "plan.csv")
    assert (durations(project), windows(project)) == (LENGTHS, {"Cut": 0, "Line": 5})
    assert project.calendar.start == date(2027, 3, 1)


@pytest.mark.parametrize("text", UNDATED.values(), ids=UNDATED)
def test_tables_without_dates(text):
    project = read_text(text, "plan.csv")
    assert (durations(project), typed_links(project)) == (LENGTHS, LINK)


def test_a_planner_that_counts_periods():
    project = read_text("ACTIVITY,PLAN START,PLAN DURATION\nCut,1,5\nLine,6,3\n")
    assert (durations(project), windows(project)) == (LENGTHS, {"Cut": 0, "Line": 5})
    project = read_text("Component,Start Week,End Week\nCut,1,1\nLine,2,3\n")
    assert (durations(project), windows(project)["Line"]) == ({"Cut": 5, "Line": 10}, 5)
