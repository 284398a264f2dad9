"""Which time zone a plan is in. The functions raise InputError."""

import datetime
import difflib
import warnings
import zoneinfo

from sdst_core.calendars.dates import offset_of
from sdst_core.calendars.plan_clock import ZONE_EXAMPLE, PlanClock
from sdst_core.calendars.working_time import WEEK
from sdst_core.support.errors import InputError

_NO_NAME = f"this computer's time zone has no name; give one, as in {ZONE_EXAMPLE}"


def checked_zone(name: object) -> str:
    """A zone's name as the database of time zones spells it. An unknown one raises InputError."""
    try:
        return zoneinfo.ZoneInfo(name := str(name).strip()).key
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        known = {one.casefold(): one for one in sorted(zoneinfo.available_timezones())}
    if (plain := str(name).casefold().replace(" ", "_")) in known:
        return known[plain]
    near = [one for one in known if one.endswith(f"/{plain}")]
    near += difflib.get_close_matches(plain, known, 1, 0.8)
    hint = f"is it {known[near[0]]}?" if near else "give a name such as Europe/Berlin or UTC"
    raise InputError(f"the time zone {str(name)[:60]!r} is not known; {hint}")


def zone_brought_by(moment: datetime.datetime) -> str | None:
    """None if it has no zone, or only a fixed offset from UTC."""
    zone = moment.tzinfo
    name = getattr(zone, "key", None) or getattr(zone, "zone", None)  # the second is pytz's
    if zone and not name and zone.utcoffset(None) is None:
        raise InputError(
            f"the zone of {moment} has no name; use one of zoneinfo, or give time_zone"
        )
    return name


def zone_of_plan(named: object, start: object) -> str | None:
    """The one that is named, or else the one that its start brings."""
    if named is not None:
        return checked_zone(named)
    return zone_brought_by(start) if isinstance(start, datetime.datetime) else None


def tzinfo_for(time_zone: str | None, offset: str = "") -> datetime.tzinfo | None:
    """The zone of that name. With none, a plan stays in the `offset` from UTC of its start."""
    if time_zone:
        return zoneinfo.ZoneInfo(time_zone)
    return datetime.timezone(offset_of(offset)) if offset else None


def on_the_wall(moment: datetime.datetime, time_zone: str | None) -> datetime.datetime:
    """What the clocks of a zone show at a plan's beginning, which may have another zone or none."""
    if not (zone := tzinfo_for(time_zone)):
        return moment.replace(tzinfo=None)
    try:
        aware = moment if moment.tzinfo else moment.replace(tzinfo=zone)
        shown = aware.astimezone(datetime.UTC).astimezone(zone).replace(tzinfo=None)
    except OverflowError:
        raise InputError(f"the start time {moment} is at the edge of the calendar") from None
    if not moment.tzinfo and shown != moment:
        raise InputError(f"the clocks of {time_zone} skip the start time {moment}")
    return shown


def computers_zone(start: datetime.datetime, offset: str = "") -> str | None:
    """The computer's zone; None if it keeps its clocks for a year, or has another `offset`."""
    zone = _local_zone()
    is_elsewhere = offset and start.replace(tzinfo=zone).utcoffset() != offset_of(offset)
    if is_elsewhere or not PlanClock(start, zone=zone).changes(53 * WEEK):
        return None
    if not (name := computers_zone_name()):
        raise InputError(_NO_NAME)
    return name


def computers_zone_name() -> str | None:
    """The name of this computer's zone; None if it has none."""
    return None if (name := _local_zone().key) == "local" else name


def _local_zone() -> zoneinfo.ZoneInfo:
    import tzlocal

    try:
        with warnings.catch_warnings(action="ignore"):
            return tzlocal.get_localzone()
    except (LookupError, ValueError):
        raise InputError(_NO_NAME) from None
