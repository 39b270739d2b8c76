namespace Delphi.Runtime.Workers;

/// <summary>
/// Keeps a flood of starts from outrunning workers that are held up only by storing outcomes. A start that finds a free slot claims its
/// first step and saves a whole transition, so a batch waits a few rounds for room. Slow steps never make it wait.
/// </summary>
/// <param name="load">How many first steps the workers could take, and how many of their slots only wait for an outcome to be stored.</param>
/// <param name="widen">Asks for more slots, if any are unused.</param>
/// <param name="clock">The clock.</param>
internal sealed class StartPacer(Func<(int Room, int Unstored)> load, Action widen, TimeProvider clock)
{
    // So few callers cannot outrun a worker.
    private const int MinStarts = 8;

    // Beside a backlog there is never room. Starts then get this share of the work.
    private const int MaxOutcomesPerStart = 4;

    private static readonly TimeSpan LongestWait = TimeSpan.FromMilliseconds(50);

    private TaskCompletionSource? _roundEnded;
    private long _stored;

    public void NoteStored(int outcomes)
    {
        Interlocked.Add(ref _stored, outcomes);
        Interlocked.Exchange(ref _roundEnded, null)?.SetResult();
    }

    /// <summary>Returns when a batch of starts should go ahead.</summary>
    public async ValueTask WaitForRoomAsync(Func<int> starts)
    {
        var (began, stored) = (clock.GetTimestamp(), Interlocked.Read(ref _stored));
        while (starts() is >= MinStarts and var count && load().Room < count)
        {
            widen();

            // Asked for before the load is read again, so that no round's end is missed.
            var roundEnded = NextRoundEnd();
            var ((room, unstored), left) = (load(), LongestWait - clock.GetElapsedTime(began));
            var hasWaitedEnough = Interlocked.Read(ref _stored) - stored >= count * MaxOutcomesPerStart || left <= TimeSpan.Zero;
            if (room >= count || unstored < MinStarts || hasWaitedEnough)
            {
                return;
            }

            await roundEnded.WaitAsync(left, clock).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private Task NextRoundEnd()
    {
        var fresh = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        return (Interlocked.CompareExchange(ref _roundEnded, fresh, null) ?? fresh).Task;
    }
}
