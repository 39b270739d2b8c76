namespace Delphi.FunctionsHost.Queues;

/// <summary>The section <c>extensions.queues</c> of host.json. <c>VisibilityTimeout</c> is the wait after a failure, not the lease.</summary>
internal sealed record QueueOptions(
    TimeSpan MaxPollingInterval, int BatchSize, int NewBatchThreshold, TimeSpan VisibilityTimeout, int MaxDequeueCount, bool IsBase64)
{
    public void Validate()
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(MaxPollingInterval, PollingBackoff.Shortest);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(BatchSize);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(BatchSize, 32);
        ArgumentOutOfRangeException.ThrowIfNegative(NewBatchThreshold);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(MaxDequeueCount);
    }
}
