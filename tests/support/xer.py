"""Small XER files. The project starts on Monday 1 March 2027."""

_DAY = "(0||0(s|08:00|f|12:00)())(0||1(s|13:00|f|17:00)())"


def calendar(key, name, days="23456"):
    """P6 counts the days from Sunday as 1."""
    week = "".join(f"(0||{day}()({_DAY * (day in days)}))" for day in "1234567")
    data = f"(0||CalendarData()((0||DaysOfWeek()({week}))(0||Exceptions()())))"
    return {"clndr_id": key, "clndr_name": name, "day_hr_cnt": 8, "clndr_data": data}


def project(key, name, data_date="03-01"):
    dates = {"plan_start_date": "2027-03-01 08:00", "last_recalc_date": f"2027-{data_date} 08:00"}
    return {"proj_id": key, "proj_short_name": name, "clndr_id": 1, "export_flag": "Y", **dates}


def activity(key, name, days, first, last, **fields):
    return {
        **{"task_id": key, "proj_id": 1, "clndr_id": 1, "task_type": "TT_Task"},
        **{"status_code": "TK_NotStart", "task_code": f"A{key}", "task_name": name},
        **{"target_drtn_hr_cnt": 8 * days, "remain_drtn_hr_cnt": 8 * days},
        **{"restart_date": f"2027-{first} 08:00", "reend_date": f"2027-{last} 17:00", **fields},
    }


def finished(key, name, days, first, last):
    actual = {"act_start_date": f"2027-{first} 08:00", "act_end_date": f"2027-{last} 17:00"}
    left = {"remain_drtn_hr_cnt": 0, "restart_date": "", "reend_date": ""}
    return activity(key, name, days, first, last, status_code="TK_Complete", **actual, **left)


def link(before, after, kind="FS", days=0, **fields):
    ends = {"task_id": after, "pred_task_id": before, "proj_id": 1, "pred_proj_id": 1}
    kind = {"pred_type": f"PR_{kind}", "lag_hr_cnt": 8 * days}
    return {"task_pred_id": 100 * before + after, **ends, **kind, **fields}


def resource(key, name, calendar=1):
    return {"rsrc_id": key, "rsrc_name": name, "rsrc_type": "RT_Labor", "clndr_id": calendar}


def limit(resource, units, first="01-01"):
    fields = {"max_qty_per_hr": units, "start_date": f"2027-{first} 00:00"}
    return {"rsrc_rate_id": resource, "rsrc_id": resource, **fields}


def assigned(task, resource="", units=1, **fields):
    rates = {"target_qty_per_hr": units, "remain_qty_per_hr": units}
    keys = {"taskrsrc_id": f"{task}{resource}", "task_id": task, "proj_id": 1, "rsrc_id": resource}
    return {**keys, **rates, **fields}


def xer(data_date="03-01", **tables):
    tables = {
        "CALENDAR": [calendar(1, "Five days")],
        "PROJECT": [project(1, "Yard", data_date)],
        **tables,
    }
    lines = ["ERMHDR\t19.12\t2027-03-01\tProject\tadmin\tadmin\tdb\tProject Management\tUSD"]
    for name, rows in tables.items():
        headings = list(dict.fromkeys(key for row in rows for key in row))
        lines += [f"%T\t{name}", "\t".join(["%F", *headings])]
        lines += ["\t".join(["%R", *(str(row.get(key, "")) for key in headings)]) for row in rows]
    return "\r\n".join([*lines, "%E", ""])
