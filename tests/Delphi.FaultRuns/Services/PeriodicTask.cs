namespace Delphi.FaultRuns.Services;

/// <summary>Does something about once a second, until it is disposed of.</summary>
internal sealed class PeriodicTask : IAsyncDisposable
{
    private readonly PeriodicTimer _ticks = new(TimeSpan.FromSeconds(1));
    private readonly Task _working;

    public PeriodicTask(Func<Task> work) => _working = RepeatAsync(work);

    public async ValueTask DisposeAsync()
    {
        _ticks.Dispose();
        await _working;
    }

    private async Task RepeatAsync(Func<Task> work)
    {
        while (await _ticks.WaitForNextTickAsync())
        {
            await work();
        }
    }
}
