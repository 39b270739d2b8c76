using Delphi.Store.Timing;
using Delphi.Tenancy.Registry;

namespace Delphi.Tenancy.Sweeps;

/// <summary>Keeps, in the platform's database, when each timer last ran.</summary>
internal sealed class TimerLog(PlatformDatabase platform)
{
    // A timer may tick many times a second, and an idle platform should not be written to as often.
    private readonly Throttle[] _writes =
        Array.ConvertAll(Enum.GetValues<Sweep>(), _ => new Throttle(TimeSpan.FromSeconds(10), platform.Database.Clock));

    public async Task NoteAsync(Sweep sweep, CancellationToken cancellation)
    {
        if (_writes[(int)sweep].IsOpen)
        {
            await platform.Database.ExecuteAsync(
                """
                INSERT INTO delphi.chores (name, done_at, own_at) VALUES ('timer_' || $1, delphi.platform_now(), delphi.platform_now())
                ON CONFLICT (name) DO UPDATE SET done_at = excluded.done_at, own_at = excluded.own_at
                """,
                [NameOf(sweep)],
                cancellation);
            _writes[(int)sweep].Close();
        }
    }

    public Task<List<TimerDetails>> ReadAsync(CancellationToken cancellation) => platform.Database.QueryAsync(
        "SELECT timer, (SELECT done_at FROM delphi.chores WHERE name = 'timer_' || timer) FROM unnest($1) timer",
        [Array.ConvertAll(Enum.GetValues<Sweep>(), NameOf)],
        row => new TimerDetails(row.GetString(0), row.GetFieldValue<DateTime?>(1)),
        cancellation);

    private static string NameOf(Sweep sweep) => sweep.ToString().ToLowerInvariant();
}
