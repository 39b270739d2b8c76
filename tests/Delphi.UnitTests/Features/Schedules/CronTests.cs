using Delphi.Features.Schedules;
using static Delphi.TestSupport.Dates;

namespace Delphi.UnitTests.Features.Schedules;

public sealed class CronTests
{
    // A Friday.
    private static readonly DateTime NewYear = At("2027-01-01 00:00").UtcDateTime;

    [Theory]
    [InlineData("*/20 * * * *", "2027-01-01 00:20", "2027-01-01 00:40", "2027-01-01 01:00")]
    [InlineData("*/20 * * * * *", "2027-01-01 00:00:20", "2027-01-01 00:00:40", "2027-01-01 00:01:00")]
    [InlineData("15 30 9 * * *", "2027-01-01 09:30:15", "2027-01-02 09:30:15")]
    [InlineData("  05   09\t* *  * \n", "2027-01-01 09:05", "2027-01-02 09:05")]
    [InlineData("5,*/30 * * * *", "2027-01-01 00:05", "2027-01-01 00:30", "2027-01-01 01:00")]
    [InlineData("0 0 0 */10,5 * *", "2027-01-05", "2027-01-11", "2027-01-21")]
    [InlineData("0 23-1 * * *", "2027-01-01 01:00", "2027-01-01 23:00", "2027-01-02 00:00")]
    [InlineData("0 0 * * 0", "2027-01-03", "2027-01-10")]
    [InlineData("0 0 * * 7", "2027-01-03", "2027-01-10")]
    [InlineData("0 0 * * 5-7", "2027-01-02", "2027-01-03", "2027-01-08")]
    [InlineData("0 0 * * 0-7", "2027-01-02", "2027-01-03", "2027-01-04")]
    [InlineData("0 0 * * sat-SUN", "2027-01-02", "2027-01-03", "2027-01-09")]
    [InlineData("0 0 * * Tues,thursday", "2027-01-05", "2027-01-07", "2027-01-12")]
    [InlineData("0 0 ? * Monday-Wednesday", "2027-01-04", "2027-01-05", "2027-01-06", "2027-01-11")]
    [InlineData("0 0 1 mar,MAY,September ?", "2027-03-01", "2027-05-01", "2027-09-01")]
    [InlineData("0 0 L * *", "2027-01-31", "2027-02-28")]
    [InlineData("0 0 l-1 * ?", "2027-01-30", "2027-02-27")]
    [InlineData("0 0 LW * *", "2027-01-29", "2027-02-26")]
    [InlineData("0 0 16W * *", "2027-01-15", "2027-02-16")]
    [InlineData("0 0 * * 5L", "2027-01-29", "2027-02-26")]
    [InlineData("0 0 * * 7L", "2027-01-31", "2027-02-28")]
    [InlineData("0 0 * * mon#2", "2027-01-11", "2027-02-08")]
    [InlineData("0 0 29 2 *", "2028-02-29", "2032-02-29")]
    [InlineData("@every_second", "2027-01-01 00:00:01", "2027-01-01 00:00:02")]
    [InlineData("@every_minute", "2027-01-01 00:01", "2027-01-01 00:02")]
    [InlineData("@hourly", "2027-01-01 01:00", "2027-01-01 02:00")]
    [InlineData(" @DAILY ", "2027-01-02", "2027-01-03")]
    [InlineData("@midnight", "2027-01-02", "2027-01-03")]
    [InlineData("@Weekly", "2027-01-03", "2027-01-10")]
    [InlineData("@monthly", "2027-02-01", "2027-03-01")]
    [InlineData("@yearly", "2028-01-01", "2029-01-01")]
    [InlineData("@annually", "2028-01-01", "2029-01-01")]
    public void The_usual_spellings_are_read(string cron, params string[] firings) => AssertFirings(cron, "UTC", NewYear, firings);

    [Theory]
    [InlineData("0 0 13 * 5", "2027-01-08", "2027-01-13", "2027-01-15", "2027-01-22")]
    [InlineData("0 0 0 13 * FRI", "2027-01-08", "2027-01-13", "2027-01-15")]
    [InlineData("0 0 8 * 5", "2027-01-08", "2027-01-15")]
    [InlineData("0 0 30 2 1", "2027-02-01", "2027-02-08")]
    [InlineData("0 0 */2 * 5", "2027-01-15", "2027-01-29", "2027-02-05")]
    public void Either_day_field_is_enough_unless_one_begins_with_a_star(string cron, params string[] firings) =>
        AssertFirings(cron, "UTC", NewYear, firings);

    [Theory]
    [InlineData("Europe/Berlin", "2027-01-01 08:00", "2027-07-01 07:00")]
    [InlineData("W. Europe Standard Time", "2027-01-01 08:00", "2027-07-01 07:00")]
    [InlineData(" America/New_York ", "2027-01-01 14:00", "2027-07-01 13:00")]
    [InlineData("Eastern Standard Time", "2027-01-01 14:00", "2027-07-01 13:00")]
    [InlineData("asia/kathmandu", "2027-01-01 03:15", "2027-07-01 03:15")]
    [InlineData("utc", "2027-01-01 09:00", "2027-07-01 09:00")]
    public void A_zone_has_an_iana_or_a_windows_name(string zone, params string[] firings) => AssertFirings("0 9 1 1,7 *", zone, NewYear, firings);

    [Theory]
    [InlineData("30 2 * * *", "2027-03-27 12:00", "2027-03-28 03:00+02:00", "2027-03-29 02:30+02:00")]
    [InlineData("0,30 2,3 * * *", "2027-03-27 12:00", "2027-03-28 03:00+02:00", "2027-03-28 03:30+02:00")]
    [InlineData("30 2 * * *", "2027-10-30 12:00", "2027-10-31 02:30+02:00", "2027-11-01 02:30+01:00")]
    [InlineData("30 2 * * *", "2027-10-31 02:30:00.5+02:00", "2027-11-01 02:30+01:00")]
    [InlineData("30 2 * * *", "2027-10-31 02:15+01:00", "2027-11-01 02:30+01:00")]
    [InlineData("30 * * * *", "2027-10-31 02:00+02:00", "2027-10-31 02:30+02:00", "2027-10-31 02:30+01:00", "2027-10-31 03:30+01:00")]
    public void A_change_of_clocks_neither_drops_nor_repeats_a_firing(string cron, string from, params string[] firings) =>
        AssertFirings(cron, "Europe/Berlin", At(from).UtcDateTime, firings);

    [Theory]
    [InlineData("Europe/Berlin", "2027-03-28 01:00")]
    [InlineData("Europe/Berlin", "2027-10-31 01:00")]
    [InlineData("America/Santiago", "2027-04-04 03:00")]
    [InlineData("America/Santiago", "2027-09-05 04:00")]
    [InlineData("Australia/Lord_Howe", "2027-04-03 15:00")]
    [InlineData("Australia/Lord_Howe", "2027-10-02 15:30")]
    public void The_latest_missed_firing_is_one_that_was_foreseen(string zone, string change)
    {
        var middle = At(change).UtcDateTime;
        string[] crons = ["30 2 * * *", "0 2 * * *", "45 1 * * *", "@daily", "30 23 * * *", "*/20 * * * *", "15 * * * *", "*/30 2 * * *"];
        foreach (var cron in crons)
        {
            var schedule = CronSchedule.Parse(cron, zone);
            var firings = schedule.After(middle.AddDays(-3)).TakeWhile(firing => firing < middle.AddDays(1)).ToList();
            for (var time = middle.AddHours(-3); time < middle.AddHours(3); time = time.AddMinutes(5))
            {
                foreach (var now in (DateTime[])[time.AddMilliseconds(-1), time, time.AddMilliseconds(1)])
                {
                    Assert.Equal((cron, now, firings.FindLast(firing => firing <= now)), (cron, now, schedule.Latest(firings[0], now)));
                }
            }
        }
    }

    [Theory]
    [InlineData("* * * *", "It has 4 fields")]
    [InlineData("0 0 12 * * ? 2027", "It has 7 fields")]
    [InlineData("60 * * * *", "between 0 and 59")]
    [InlineData("0 24 * * *", "between 0 and 23")]
    [InlineData("0 0 0 * *", "between 1 and 31")]
    [InlineData("0 0 1 13 *", "between 1 and 12")]
    [InlineData("0 0 * * 8", "between 0 and 7")]
    [InlineData("*/0 * * * *", "Minutes")]
    [InlineData("*/90 * * * *", "Minutes")]
    [InlineData("0 0 * * someday", "Days of week")]
    [InlineData("0 0 * * 1#6", "between 1 and 5")]
    [InlineData("H * * * *", "H is not supported")]
    [InlineData("@reboot", "@hourly")]
    [InlineData("@every 5m", "no such macro")]
    public void A_bad_expression_is_refused_with_the_reason(string cron, string says)
    {
        var error = Assert.Throws<DelphiValidationException>(() => CronSchedule.Parse(cron, "UTC"));

        Assert.Contains($"'{cron}'", error.Message, StringComparison.Ordinal);
        Assert.Contains(says, error.Errors["$.cron"].Single(), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("Mars/Olympus")]
    [InlineData("Europe")]
    [InlineData("+02:00")]
    public void An_unknown_zone_is_refused(string zone) => Assert.Contains(
        "no such zone",
        Assert.Throws<DelphiValidationException>(() => CronSchedule.Parse("@daily", zone)).Errors["$.timezone"].Single(),
        StringComparison.Ordinal);

    private static void AssertFirings(string cron, string zone, DateTime from, string[] firings) =>
        Assert.Equal(Times(firings), CronSchedule.Parse(cron, zone).After(from).Take(firings.Length).Select(firing => new DateTimeOffset(firing)));
}
