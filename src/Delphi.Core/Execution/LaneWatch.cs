using System.Diagnostics;

namespace Delphi;

/// <summary>
/// What a worker knows of when each lane of the queue is next due.
/// </summary>
/// <remarks>
/// While somebody holds an old transaction open, vacuum cannot remove finished rows, and a scan from the start of a lane must
/// step over every one. So scans start at a floor, below which the lane was last seen empty. A row can still commit below the
/// floor, so full surveys go on, but take at most a fiftieth of the time.
/// </remarks>
internal sealed class LaneWatch(TimeSpan lease)
{
    public static readonly Lane[] Lanes = [Lane.Timeouts, Lane.Timers, Lane.Suspect, Lane.Recovered, Lane.High, Lane.Normal, Lane.Low];

    private static readonly TimeSpan CommitLag = TimeSpan.FromMilliseconds(250);
    private static readonly DateTime Beginning = DateTime.UnixEpoch;

    private readonly DateTime?[] _next = new DateTime?[Lanes.Length];
    private readonly DateTime[] _floors = [.. Lanes.Select(_ => Beginning)];
    private (DateTime Database, long Local) _clock = (Beginning, Stopwatch.GetTimestamp());
    private (long At, TimeSpan Pause) _lastSurvey;
    private bool _owesSurvey;

    /// <summary>Something may have been queued since the last look.</summary>
    public bool IsUnsure { get; set; } = true;

    /// <summary>The time until a full survey should make up for the partial ones; null if the last look was a full one.</summary>
    public TimeSpan? UntilSurvey => _owesSurvey ? _lastSurvey.Pause - Stopwatch.GetElapsedTime(_lastSurvey.At) : null;

    // An estimate, for deciding when to ask the database. It never judges whether something is due.
    private DateTime Now => _clock.Database + Stopwatch.GetElapsedTime(_clock.Local);

    public DateTime Floor(Lane lane) => _floors[(int)lane];

    public TimeSpan? Until(Lane lane) => _next[(int)lane] - Now;

    public bool IsDue(Lane lane) => _next[(int)lane] <= Now;

    public bool MayBeDue(Lane lane) => IsDue(lane) || (IsUnsure && lane != Lane.Timeouts);

    /// <summary>Makes the next look a full one.</summary>
    public void Forget() => (_lastSurvey, IsUnsure) = (default, true);

    /// <summary>Notes a row that a round saw or wrote.</summary>
    public void Note(Lane lane, DateTime due)
    {
        _next[(int)lane] = Instants.Earliest(_next[(int)lane], due);
        _floors[(int)lane] = Instants.Earliest(_floors[(int)lane], due)!.Value;
    }

    /// <summary>Looks ahead as a transaction's last statement, so that it sees the transaction's own changes.</summary>
    public Statement Survey(RunTransaction transaction, long[] lacking)
    {
        var isFull = Stopwatch.GetElapsedTime(_lastSurvey.At) >= _lastSurvey.Pause;

        // Finished leases lie ahead of the floor, a whole lease's worth of them, so their lane is not looked at every time.
        var lanes = isFull || IsDue(Lane.Timeouts) ? Lanes : Lanes[1..];
        var clock = (transaction.Now, Stopwatch.GetTimestamp());
        return Statement.Query(
            "SELECT due, took FROM delphi.next_due($1, $2, $3, $4, false)",
            [
                transaction.Tenant,
                Array.ConvertAll(lanes, lane => (short)lane),
                Array.ConvertAll(lanes, lane => isFull ? Beginning : Floor(lane)),
                lacking
            ],
            row =>
            {
                (_clock, IsUnsure, _owesSurvey) = (clock, false, !isFull);
                _lastSurvey = isFull ? (Stopwatch.GetTimestamp(), row.GetTimeSpan(1) * 50) : _lastSurvey;
                foreach (var (lane, due) in lanes.Zip(row.GetFieldValue<DateTime?[]>(0)))
                {
                    _floors[(int)lane] = Instants.Earliest(due, transaction.Now - CommitLag)!.Value;

                    // Without a full survey, another worker's lease could otherwise go unnoticed for longer than it lasts.
                    _next[(int)lane] = lane == Lane.Timeouts && _lastSurvey.Pause > lease ? Instants.Earliest(due, transaction.Now + lease) : due;
                }
            });
    }
}
