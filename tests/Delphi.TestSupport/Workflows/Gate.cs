namespace Delphi.TestSupport.Workflows;

/// <summary>Holds steps until the test lets them go.</summary>
internal sealed class Gate
{
    private readonly TaskCompletionSource _opened = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private int _arrivals;

    public int Arrivals => Volatile.Read(ref _arrivals);

    public async Task<T> PassAsync<T>(T value, CancellationToken cancellation = default)
    {
        Interlocked.Increment(ref _arrivals);
        await _opened.Task.WaitAsync(cancellation);
        return value;
    }

    public Task UntilArrivalsAsync(int count = 1) => Wait.UntilAsync(() => Arrivals >= count, $"{count} arrivals at the gate", RunWaits.MaxWait);

    public void Open() => _opened.TrySetResult();
}
