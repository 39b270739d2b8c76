namespace Delphi;

/// <summary>
/// A worker, and an aide that has half of the slots and is there only while the first has more work than room. A lone worker
/// and its database take turns; with two, one decides while the other writes.
/// </summary>
internal sealed class WorkerPair
{
    // Rounds smaller than half of this cost more than they would gain.
    private const int FewestSlots = 64;

    private readonly Worker _lead;
    private readonly Func<Worker>? _newAide;
    private readonly Action _callOthers;
    private volatile Worker? _aide;
    private Task _aiding = Task.CompletedTask;
    private int _aidesAttempts;

    public WorkerPair(StepStorage storage, WorkerTools tools, Shift shift, Action callOthers)
    {
        var slots = tools.Options.MaxConcurrentSteps;
        var spare = slots >= FewestSlots ? slots / 2 : 0;
        _callOthers = callOthers;
        _lead = new(storage, tools, shift, slots - spare, callOthers) { OnSaturated = spare > 0 ? CallAide : null };
        _newAide = spare == 0 ? null : () => new(
            storage, tools with { Duties = [] }, shift with { Linger = TimeSpan.Zero }, spare, callOthers);
    }

    /// <summary>How many attempts they have begun.</summary>
    public int Attempts => _lead.Attempts + _aidesAttempts;

    /// <summary>Whether they have more ready work than room.</summary>
    public bool IsSaturated => _lead.IsSaturated && (_newAide is null || _aide is { IsSaturated: true });

    public bool IsClaiming => _lead.IsClaiming;

    public long[] Lacking => _lead.Lacking;

    public bool TryNudge(bool everywhere) => _lead.TryNudge(everywhere);

    public Attempt? Find(Guid run, Work work) => _lead.Leases.Find(run, work) ?? _aide?.Leases.Find(run, work);

    public async Task RunAsync()
    {
        try
        {
            await _lead.RunAsync();
        }
        finally
        {
            await _aiding;
        }
    }

    // Only the lead calls this, from its own loop.
    private void CallAide()
    {
        if (_aide?.TryNudge() != true && _aide is null)
        {
            var aide = _aide = _newAide!();
            _aiding = Task.WhenAll(_aiding.IsCompleted ? Task.CompletedTask : _aiding, Task.Run(() => AidAsync(aide)));
        }
    }

    private async Task AidAsync(Worker aide)
    {
        // An outage is the lead's to report.
        await aide.RunAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _aidesAttempts += aide.Attempts;
        _aide = null;

        // It may leave timers and retries that only it knew of.
        if (!_lead.TryNudge(everywhere: true) && aide.LeavesAnything)
        {
            _callOthers();
        }
    }
}
