<?xml version="1.0" encoding="UTF-8"?>
<Project xmlns="http://schemas.microsoft.com/project">
<Title>Every element</Title><StartDate>2027-03-01T08:00:00</StartDate><CalendarUID>1</CalendarUID>
<MinutesPerDay>480</MinutesPerDay><MinutesPerWeek>2400</MinutesPerWeek><ScheduleFromStart>1</ScheduleFromStart>
<Calendars><Calendar><UID>1</UID><Name>Standard</Name><BaseCalendarUID>-1</BaseCalendarUID><WeekDays>
<WeekDay><DayType>1</DayType><DayWorking>0</DayWorking></WeekDay>
<WeekDay><DayType>2</DayType><DayWorking>1</DayWorking><WorkingTimes>
<WorkingTime><FromTime>08:00:00</FromTime><ToTime>12:00:00</ToTime></WorkingTime>
<WorkingTime><FromTime>13:00:00</FromTime><ToTime>17:00:00</ToTime></WorkingTime>
</WorkingTimes></WeekDay></WeekDays>
<Exceptions><Exception><Type>1</Type><DayWorking>0</DayWorking><TimePeriod>
<FromDate>2027-03-04T00:00:00</FromDate><ToDate>2027-03-05T23:59:00</ToDate></TimePeriod></Exception></Exceptions>
</Calendar><Calendar><UID>2</UID><BaseCalendarUID>1</BaseCalendarUID></Calendar></Calendars>
<Tasks>
<Task><UID>1</UID><ID>1</ID><Name>Phase</Name><Summary>1</Summary><OutlineLevel>1</OutlineLevel></Task>
<Task><UID>2</UID><ID>2</ID><Name>Dig</Name><OutlineLevel>2</OutlineLevel><Duration>PT16H0M0S</Duration>
<DurationFormat>8</DurationFormat><ConstraintType>4</ConstraintType><ConstraintDate>2027-03-02T08:00:00</ConstraintDate></Task>
<Task><UID>3</UID><ID>3</ID><Name>Pour</Name><OutlineLevel>1</OutlineLevel><Duration>PT4H30M0S</Duration><CalendarUID>2</CalendarUID>
<PredecessorLink><PredecessorUID>1</PredecessorUID><Type>1</Type><LinkLag>4800</LinkLag><LagFormat>7</LagFormat></PredecessorLink>
<PredecessorLink><PredecessorUID>2</PredecessorUID><Type>3</Type><LinkLag>50</LinkLag><LagFormat>19</LagFormat></PredecessorLink>
</Task></Tasks>
<Resources><Resource><UID>1</UID><Name>Crew</Name><Type>1</Type><MaxUnits>1.5</MaxUnits><CalendarUID>2</CalendarUID></Resource>
<Resource><UID>2</UID><Name>Sand</Name><Type>0</Type></Resource></Resources>
<Assignments><Assignment><TaskUID>2</TaskUID><ResourceUID>1</ResourceUID><Units>0.5</Units></Assignment>
<Assignment><TaskUID>3</TaskUID><ResourceUID>2</ResourceUID><Units>3</Units></Assignment></Assignments>
</Project>
