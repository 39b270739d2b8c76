using System.ComponentModel.DataAnnotations;

namespace Delphi;

/// <summary>How steps are claimed and run.</summary>
public sealed class LocalWorkerOptions
{
    /// <summary>How many attempts one worker, or one drain of a tenant, runs at once. 256 by default.</summary>
    [Range(1, 10_000)]
    public int MaxConcurrentSteps { get; set; } = 256;

    /// <summary>How long after a worker dies its steps are taken over. 30 seconds by default. A living worker renews its leases.</summary>
    [Range(typeof(TimeSpan), "00:00:00.1", "01:00:00")]
    public TimeSpan Lease { get; set; } = TimeSpan.FromSeconds(30);

    /// <summary>How soon a worker that hears no notifications looks for work after it last found some. 500 ms by default.</summary>
    [Range(typeof(TimeSpan), "00:00:00.001", "1.00:00:00")]
    public TimeSpan PollInterval { get; set; } = TimeSpan.FromMilliseconds(500);

    /// <summary>What the polling interval grows to while there is no work. 30 seconds by default.</summary>
    [Range(typeof(TimeSpan), "00:00:00.001", "1.00:00:00")]
    public TimeSpan MaxPollInterval { get; set; } = TimeSpan.FromSeconds(30);

    /// <summary>How long a stopping host lets running steps finish before it cancels them and gives them back. 20 seconds by default.</summary>
    [Range(typeof(TimeSpan), "00:00:00", "1.00:00:00")]
    public TimeSpan ShutdownGrace { get; set; } = TimeSpan.FromSeconds(20);

    /// <summary>How long a cancelled step has to return before the worker goes on without it. 5 seconds by default.</summary>
    [Range(typeof(TimeSpan), "00:00:00", "01:00:00")]
    public TimeSpan CancellationGrace { get; set; } = TimeSpan.FromSeconds(5);

    /// <summary>How many async methods a process keeps in memory. 2,000 by default. With 0, each is replayed at every await.</summary>
    [Range(0, 1_000_000)]
    public int MaxCachedMethods { get; set; } = 2000;
}
