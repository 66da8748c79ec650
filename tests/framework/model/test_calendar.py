from datetime import date, datetime, timedelta

from hypothesis import given
from hypothesis import strategies as st

from hiveplan import Calendar
from hiveplan.model.clock import Clock

MONDAY = date(2027, 3, 1)
DAYS = st.sampled_from([(), ((480, 720), (780, 1020)), ((0, 1440),), ((600, 660),)])
DATES = st.dates(MONDAY, MONDAY + timedelta(20))


@given(DATES, st.tuples(*[DAYS] * 7).filter(any), st.lists(DATES, max_size=6))
def test_periods_agree_with_a_walk_through_every_hour(start, week, holidays):
    calendar = Calendar(start, week, tuple(holidays), "hour")
    hours = (datetime(*start.timetuple()[:3]) + timedelta(hours=each) for each in range(24 * 30))
    worked = [
        hour
        for hour in hours
        if hour.date() not in holidays
        and any(begin <= hour.hour * 60 < end for begin, end in week[hour.weekday()])
    ]
    for period, hour in list(enumerate(worked))[::5]:
        assert calendar.start_of(period) == hour
        assert calendar.finish_of(period + 1) == hour + timedelta(hours=1)
        assert calendar.minutes_until(hour) == 60 * period


def test_a_week_of_work_ends_on_friday_and_so_does_the_milestone_after_it():
    clock = Clock(Calendar(MONDAY))
    assert clock.interval(0, 5) == (MONDAY, date(2027, 3, 5))
    assert clock.interval(5, 0) == (date(2027, 3, 5),) * 2
    assert clock.start(5) == clock.finish(5.01) == date(2027, 3, 8)


def test_a_day_that_ends_at_midnight_keeps_its_date():
    assert Clock(Calendar(MONDAY, (((0, 1440),),) * 7)).finish(1) == MONDAY


def test_past_the_last_date_there_are_still_numbers():
    assert Clock(Calendar(MONDAY)).finish(10**8) == 10**8
