using System.Globalization;
using Delphi.Features.Schedules;
using Delphi.Tenancy.Sweeps;
using Microsoft.Extensions.Configuration;

namespace Delphi.Functions.Timers;

/// <summary>When a timer function ticks, by its app setting. Its times are null if Delphi cannot read that.</summary>
internal sealed class TimerSchedule(string? setting)
{
    // A tick can come a moment early, and its own occurrence must not count as the next.
    private static readonly TimeSpan Early = TimeSpan.FromMilliseconds(200);

    private readonly CronSchedule? _cron = CronSchedule.TryParse(setting ?? "", "UTC");

    // The host also takes a span.
    private readonly TimeSpan? _every = TimeSpan.TryParse(setting, CultureInfo.InvariantCulture, out var span) ? span : null;

    public static TimerSchedule Of(Sweep sweep, IConfiguration settings) => new(settings[$"Delphi{sweep}Schedule"]);

    public TimeSpan? UntilNext(DateTime now) => _every ?? _cron?.Next(now + Early) - now;

    /// <summary>The longest time between two of its coming ticks.</summary>
    public TimeSpan? Period(DateTime now)
    {
        var (longest, tick) = (_every, _cron?.Next(now));
        for (var count = 0; count < 60 && tick is { } from; count++)
        {
            tick = _cron!.Next(from);
            longest = longest > tick - from ? longest : tick - from;
        }

        return longest;
    }
}
