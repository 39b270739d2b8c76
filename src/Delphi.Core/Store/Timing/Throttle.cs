namespace Delphi.Store.Timing;

/// <summary>Lets something happen at most once in an interval. It is safe to share between threads.</summary>
internal sealed class Throttle(TimeSpan interval, TimeProvider clock)
{
    private const long Never = long.MinValue;

    private long _passedAt = Never;

    public bool IsOpen => IsOpenAfter(Volatile.Read(ref _passedAt));

    /// <summary>One that first opens after a whole interval.</summary>
    public static Throttle Closed(TimeSpan interval, TimeProvider clock) => new(interval, clock) { _passedAt = clock.GetTimestamp() };

    /// <summary>Begins a new interval if the last is over. Of callers who come together, one passes.</summary>
    public bool TryPass()
    {
        var passedAt = Volatile.Read(ref _passedAt);
        return IsOpenAfter(passedAt) && Interlocked.CompareExchange(ref _passedAt, clock.GetTimestamp(), passedAt) == passedAt;
    }

    /// <summary>Begins a new interval now.</summary>
    public void Close() => Volatile.Write(ref _passedAt, clock.GetTimestamp());

    private bool IsOpenAfter(long passedAt) => passedAt == Never || clock.GetElapsedTime(passedAt) >= interval;
}
